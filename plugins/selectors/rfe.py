from typing import Any

from ...core import Array, Method, hookimpl
from ._common import Chooser, best_size, eliminations


class Rfe(Chooser):
    """Recursive feature elimination with a linear SVM.

    The features of least weight are dropped, a third at a time and then singly. The number kept
    is the smaller of √subjects and the size that scores best in three-fold cross-validation.
    """

    name = "rfe"
    in_words = "recursive elimination"
    references = ("Guyon et al. 2002, Mach Learn 46:389-422",)

    def choose(self, x: Array, y: Any, seed: int) -> Any:
        size = best_size(x, y, seed)
        return next(kept for kept, _ in eliminations(x, y, size) if len(kept) <= size)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Rfe]
