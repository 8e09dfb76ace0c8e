"""Ridge logistic regression for many penalties at once, where subjects are few.

The weights lie in the span of the training rows, so the fit needs no more coordinates than there
are subjects. Newton's method then takes a few steps, each penalty starting from the last.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import log_softmax, softmax

from ...core import Array

MOST_WEIGHTS = 400  # Beyond that, a Newton step costs more than scikit-learn's whole search.


def path(z: Array, y: Any, tested: Array, costs: Sequence[float]) -> Iterator[Array]:
    """For each cost, what scikit-learn's balanced LogisticRegression predicts for `tested`."""
    if z.shape[1] > len(z):
        basis = np.linalg.qr(z.T)[0]
        z, tested = z @ basis, tested @ basis
    x, new = (np.c_[rows, np.ones(len(rows))] for rows in (z, tested))
    sizes = np.bincount(y)
    truth, shares = np.eye(len(sizes))[y], len(y) / len(sizes) / sizes[y]
    # Class scores that sum to zero; scikit-learn penalises two classes' difference instead.
    coding = np.linalg.svd(np.ones((1, len(sizes))))[2][1:] * (0.5**0.5 if len(sizes) == 2 else 1)
    weights = np.zeros((x.shape[1], len(coding)))
    for cost in costs:
        penalty = np.r_[np.full(z.shape[1], 1 / cost), 0][:, None]
        weights = _newton(x, truth, shares, coding, penalty, weights)
        yield softmax(new @ weights @ coding, axis=1)


def _newton(
    x: Array, truth: Array, shares: Array, coding: Array, penalty: Array, weights: Array
) -> Array:
    def loss(w: Array) -> float:
        fit = shares @ (truth * log_softmax(x @ w @ coding, axis=1)).sum(axis=1)
        return float((penalty * w**2).sum() / 2 - fit)

    for _ in range(100):
        p = softmax(x @ weights @ coding, axis=1)
        gradient = x.T @ (shares[:, None] * (p - truth) @ coding.T) + penalty * weights
        mean = p @ coding.T
        spread = np.einsum("nk,ak,bk->nab", p, coding, coding) - mean[..., None] * mean[:, None]
        blocks = (x.T * (shares * spread.T)[:, :, None]) @ x
        hessian = blocks.transpose(2, 0, 3, 1).reshape(weights.size, -1)
        hessian[np.diag_indices(weights.size)] += penalty.repeat(len(coding)) + 1e-12
        step = np.linalg.solve(hessian, gradient.ravel()).reshape(weights.shape)
        if (gradient * step).sum() < 1e-8:
            break
        now = loss(weights)
        while loss(weights - step) > now:
            step /= 2
        weights = weights - step
    return weights
