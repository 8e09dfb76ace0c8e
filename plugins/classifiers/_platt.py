"""A calibrated support vector machine on a ready kernel.

On a few dozen subjects, scikit-learn's CalibratedClassifierCV spends its time checking its input.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn.svm import SVC

from ...core import Array


def probabilities(kernel: Array, y: Any, cost: float, folds: Sequence[tuple[Any, Any]]) -> Array:
    """For the rows of `kernel` that follow the training subjects'."""

    def scores(train: Any, rows: Any) -> Array:
        sizes = np.bincount(y[train])
        weights = len(train) / (len(sizes) * sizes[y[train]])
        machine = SVC(C=cost, kernel="precomputed").fit(
            kernel[np.ix_(train, train)], y[train], weights
        )
        return np.reshape(machine.decision_function(kernel[np.ix_(rows, train)]), (len(rows), -1))

    new = scores(np.arange(len(y)), np.arange(len(y), len(kernel)))
    held = np.empty((len(y), new.shape[1]))
    for train, test in folds:
        held[test] = scores(train, test)
    if new.shape[1] == 1:
        positive = _sigmoid(held[:, 0], y == 1, new[:, 0])
        return np.c_[1 - positive, positive]  # type: ignore[no-any-return]
    each = np.transpose([_sigmoid(held[:, k], y == k, new[:, k]) for k in range(new.shape[1])])
    return np.asarray(each / each.sum(axis=1, keepdims=True))


def _sigmoid(scores: Array, positive: Any, new: Array) -> Array:
    """Platt's fit, to targets that are drawn in from 0 and 1."""
    targets = np.where(positive, 1 - 1 / (positive.sum() + 2), 1 / ((~positive).sum() + 2))
    x, weights = np.c_[scores, np.ones(len(scores))], np.zeros(2)

    def loss(w: Array) -> float:
        return float((np.logaddexp(0, x @ w) - targets * (x @ w)).sum())

    for _ in range(100):
        p = expit(x @ weights)
        gradient = x.T @ (p - targets)
        step = np.linalg.solve((x.T * (p * (1 - p))) @ x + 1e-9 * np.eye(2), gradient)
        if gradient @ step < 1e-9:
            break
        while loss(weights - step) > loss(weights):
            step /= 2
        weights = weights - step
    return np.asarray(expit(weights[0] * new + weights[1]))
