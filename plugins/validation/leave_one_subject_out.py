from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...core import Method, Validation, hookimpl


class LeaveOneSubjectOut(Validation):
    """Each subject in turn is tested, with everything chosen anew on the others."""

    name = "leave_one_subject_out"
    abbreviations = ("LOSO", "LOO")
    in_words = "leaving one subject out"

    def folds(self, labels: NDArray[np.intp], column: Sequence[str], seed: int) -> NDArray[np.intp]:
        return np.arange(len(labels))[None]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [LeaveOneSubjectOut]
