from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core import Method, SpecError, Validation, hookimpl


class Nested(Validation):
    """Repeated, stratified, nested cross-validation. The figures are the means over the repeats."""

    name = "nested"
    in_words = "repeated nested cross-validation"
    usual = True

    outer_folds: int = Field(5, ge=2, description="Each subject is tested in one of them.")
    repeats: int = Field(5, ge=1, le=1000, description="How many times the folds are drawn.")

    def folds(self, labels: NDArray[np.intp], column: Sequence[str], seed: int) -> NDArray[np.intp]:
        if (smallest := np.bincount(labels).min()) < self.outer_folds:
            raise SpecError(
                f"a class of {smallest} subjects is too small for {self.outer_folds} folds. Lower "
                "`outer_folds`, or merge the class or leave it out"
            )
        rng = np.random.default_rng(seed)
        folds = np.empty((self.repeats, len(labels)), np.intp)
        for repeat in folds:
            # Dealt round like cards, class by class.
            repeat[np.lexsort((rng.random(len(labels)), labels))] = (
                np.arange(len(labels)) % self.outer_folds
            )
        return folds


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Nested]
