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


def best_cut(ordered: Array, positive: NDArray[np.bool_]) -> Cut:
    """Fit (subjects, variables) arrays whose columns are each sorted by value.

    Of equally accurate cuts, the one in the widest gap wins. A tie-break that weighs the classes
    would favour the smaller one, which is the left-out subject's own: on pure noise, that lifts
    the leave-one-out accuracy above chance.
    """
    n, columns = len(ordered), np.arange(ordered.shape[1])
    below = np.cumsum(positive, axis=0, dtype=np.int64) - positive
    up = positive[:, 0].sum() - 2 * below + np.arange(n)[:, None]
    gaps = np.diff(ordered, axis=0, prepend=ordered[:1])
    correct = np.maximum(up, n - up)
    correct[1:][gaps[1:] == 0] = -1
    best = correct.max(axis=0)
    at = np.where(correct == best, gaps, -1).argmax(axis=0)
    middle = (ordered[at - 1, columns] + ordered[at, columns]) / 2
    return Cut(np.where(at == 0, -np.inf, middle), up[at, columns] == best, best)


def sorted_columns(x: Array, positive: NDArray[np.bool_]) -> tuple[Array, Any, Any]:
    """Each column's sorted values, their labels, and the subject that each came from."""
    order = np.argsort(x, axis=0, kind="stable")
    return np.take_along_axis(x, order, axis=0), positive[order], order
