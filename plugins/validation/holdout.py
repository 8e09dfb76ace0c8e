from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core import Method, Validation, hookimpl


class Holdout(Validation):
    """One stratified test set, as in Carretero's work; all is chosen on the other subjects.

    With tens of subjects, its figure depends heavily on who is held out.
    """

    name = "holdout"
    in_words = "a held-out test set"
    parameter_units = {"share": ""}

    share: float = Field(0.25, gt=0, lt=1, description="The share of each class that is tested.")
    inner_folds: int = Field(10, ge=2, description="Folds of the training subjects, to choose by.")

    def folds(self, labels: NDArray[np.intp], column: Sequence[str], seed: int) -> NDArray[np.intp]:
        rng, folds = np.random.default_rng(seed), np.full((1, len(labels)), -1)
        for label in np.unique(labels):
            members = rng.permutation(np.flatnonzero(labels == label))
            folds[0, members[: max(1, round(self.share * len(members)))]] = 0
        return folds


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Holdout]
