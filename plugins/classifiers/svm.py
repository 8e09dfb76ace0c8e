from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import Field, PositiveFloat

from ...core import Classifier, Method, Several, hookimpl


class Svm(Classifier):
    """A support vector machine, the classes weighted equally.

    Its scores become probabilities by Platt's method, on three folds of the training subjects.
    """

    name = "svm"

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


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Svm]
