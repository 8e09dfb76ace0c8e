"""The agreement of two random halves' variances."""

import numpy as np

from ...core import Array


def split_half(x: Array, repeats: int, rng: "np.random.Generator") -> Array:
    x = x - x.mean(axis=0)
    first = rng.permuted(np.tile(np.arange(len(x)) < len(x) // 2, (repeats, 1)), axis=1)

    def variances(members: Array) -> Array:
        count = members[0].sum()
        return np.asarray((members @ x**2 - (members @ x) ** 2 / count) / (count - 1))

    a, b = variances(first.astype(float)), variances((~first).astype(float))
    return np.asarray((np.minimum(a, b) / np.maximum(a, b)).mean(axis=0))
