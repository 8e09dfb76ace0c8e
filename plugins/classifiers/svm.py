from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from ...core import Array, Classifier, Method, Several, hookimpl


class Svm(Classifier):
    """A support vector machine, the classes weighted equally.

    Its scores become probabilities by Platt's method, on three folds of the training subjects.
    """

    name = "svm"
    in_words = "a support vector machine"
    parameter_units = {"c": ""}

    c: Several[PositiveFloat] = Field((1, 10), min_length=1, description="Costs to choose among.")
    kernel: Several[Literal["rbf", "linear"]] = Field(
        ("rbf",), min_length=1, description="Kernels."
    )

    def estimator(self, seed: int) -> Any:
        from sklearn.calibration import CalibratedClassifierCV
        from sklearn.svm import SVC

        machine = SVC(C=self.c[0], kernel=self.kernel[0], class_weight="balanced")
        return CalibratedClassifierCV(machine, cv=3, ensemble=False)

    def grid(self) -> Mapping[str, Sequence[Any]]:
        return {"estimator__C": self.c, "estimator__kernel": self.kernel}

    def trials(
        self, z: Array, y: Any, tested: Array, grid: Sequence[Mapping[str, Any]], seed: int
    ) -> Iterable[Array]:
        """One matrix product gives the kernel for every cost and every fold of Platt's method."""
        from sklearn.model_selection import StratifiedKFold

        from ._platt import probabilities

        both = np.vstack([z, tested])
        kernels = {"linear": both @ z.T}
        squares = (both**2).sum(axis=1)
        distances = squares[:, None] + squares[: len(z)] - 2 * kernels["linear"]
        kernels["rbf"] = np.exp(-distances / (z.shape[1] * z.var() or 1))
        folds = list(StratifiedKFold(3).split(z, y))
        for point in grid:
            yield probabilities(
                kernels[point["estimator__kernel"]], y, point["estimator__C"], folds
            )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Svm]
