"""What the selectors share."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core import Array, Selector


class Chooser(Selector):
    @abstractmethod
    def choose(self, x: Array, y: Any, seed: int) -> Any:
        """The columns to keep, for classes 0, 1, …"""

    def estimator(self, seed: int) -> Any:
        from ._estimator import Selection

        return Selection(self, seed)


def eliminations(x: Array, y: Any, most: int) -> Iterator[tuple[Any, Any]]:
    """Ever fewer columns, each set with its linear SVM.

    The weakest third goes at each step while more than `most` are left, and then one at a time.
    """
    from sklearn.svm import SVC

    kept = np.arange(x.shape[1])
    while len(kept):
        machine = SVC(kernel="linear").fit(x[:, kept], y)
        yield kept, machine
        size = min(len(kept) - 1, max(most, len(kept) * 2 // 3))
        kept = kept[np.argsort(-(machine.coef_**2).sum(axis=0), kind="stable")[:size]]


def best_size(x: Array, y: Any, seed: int) -> int:
    """The smaller of √subjects and the size at which elimination scores best, on three folds."""
    from sklearn.model_selection import StratifiedKFold

    most = min(math.isqrt(len(x)), x.shape[1])
    if (folds := min(3, np.bincount(y).min())) < 2:
        return most
    hits: dict[int, int] = {}
    for train, test in StratifiedKFold(folds, shuffle=True, random_state=seed).split(x, y):
        for kept, machine in eliminations(x[train], y[train], most):
            right = int((machine.predict(x[test][:, kept]) == y[test]).sum())
            hits[len(kept)] = hits.get(len(kept), 0) + right
    return min(most, max(sorted(hits), key=lambda size: hits[size]))
