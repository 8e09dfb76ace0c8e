"""The threshold of highest accuracy, for many variables at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core import Array


class Cut(NamedTuple):
    """Per variable: the threshold, whether positives lie above it, and how many it gets right."""

    threshold: Array
    above: NDArray[np.bool_]
    correct: NDArray[np.integer[Any]]

    def predict(self, x: Array) -> NDArray[np.bool_]:
        return np.asarray((x > self.threshold) == self.above)


def _every_cut(ordered: Array, positive: NDArray[np.bool_]) -> tuple[Any, Array, Any]:
    """For a cut below each row: how many it gets right upwards, its gap, and how many at best."""
    n = len(ordered)
    below = np.cumsum(positive, axis=0, dtype=np.int64) - positive
    up = positive[:, 0].sum() - 2 * below + np.arange(n)[:, None]
    gaps = np.diff(ordered, axis=0, prepend=ordered[:1])
    correct = np.maximum(up, n - up)
    correct[1:][gaps[1:] == 0] = -1
    return up, gaps, correct


def best_cut(ordered: Array, positive: NDArray[np.bool_]) -> Cut:
    """Fit (subjects, variables) arrays whose columns are each sorted by value.

    Of equally accurate cuts, the one in the widest gap wins. A tie-break that weighs the classes
    would favour the smaller one, which is the left-out subject's own: on pure noise, that lifts
    the leave-one-out accuracy above chance.
    """
    columns = np.arange(ordered.shape[1])
    up, gaps, correct = _every_cut(ordered, positive)
    best = correct.max(axis=0)
    at = np.where(correct == best, gaps, -1).argmax(axis=0)
    middle = (ordered[at - 1, columns] + ordered[at, columns]) / 2
    return Cut(np.where(at == 0, -np.inf, middle), up[at, columns] == best, best)


def left_out(ordered: Array, positive: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """What `best_cut` of all the other rows calls each row.

    Without one subject, a cut gets as many right or one fewer. So only the few cuts that were
    within one of the best can win, and the work is linear in the subjects.
    """
    n, rank = len(ordered), np.arange(len(ordered))[:, None]
    up, _, correct = _every_cut(ordered, positive)
    waiting = correct >= correct.max(axis=0) - 1
    best, widest = np.full((2, *ordered.shape), -1.0)
    called = np.zeros(ordered.shape, bool)
    while len(own := np.flatnonzero(waiting.any(axis=0))):
        at = waiting[:, own].argmax(axis=0)
        waiting[at, own] = False
        low, high = at - 1 - (rank == at - 1), at + (rank == at)
        under, over = ordered[low.clip(0), own], ordered[high.clip(0, n - 1), own]
        upward = up[at, own] - ((rank >= at) == positive[:, own])
        score = np.where(high < n, np.maximum(upward, n - 1 - upward), -1)
        gap = np.where(low < 0, 0, over - under)
        better = (score > best[:, own]) | ((score == best[:, own]) & (gap > widest[:, own]))
        above = (low < 0) | (ordered[:, own] > (under + over) / 2)
        for kept, new in ((best, score), (widest, gap), (called, above == (upward == score))):
            kept[:, own] = np.where(better, new, kept[:, own])
    return called


def sorted_columns(x: Array, positive: NDArray[np.bool_]) -> tuple[Array, Any, Any]:
    """Each column's sorted values, their labels, and the subject that each came from."""
    order = np.argsort(x, axis=0, kind="stable")
    return np.take_along_axis(x, order, axis=0), positive[order], order
