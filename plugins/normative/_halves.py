"""The agreement of two random halves' variances."""

import numpy as np

from ...core import Array


def split_half(x: Array, repeats: int, rng: "np.random.Generator") -> Array:
    x = x - x.mean(axis=0)
    first = rng.permuted(np.tile(np.arange(len(x)) < len(x) // 2, (repeats, 1)), axis=1)

    both, count = np.hstack([x, x**2]), len(x) // 2
    sums = first.astype(float) @ both

    def variances(totals: Array, count: int) -> Array:
        plain, squares = np.hsplit(totals, 2)
        return np.asarray((squares - plain**2 / count) / (count - 1))

    a, b = variances(sums, count), variances(both.sum(axis=0) - sums, len(x) - count)
    return np.asarray((np.minimum(a, b) / np.maximum(a, b)).mean(axis=0))
