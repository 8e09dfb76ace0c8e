"""The products of every two envelopes, sample by sample."""

from typing import Any

import numpy as np

from .._bases.instantaneous import Edges
from .._kernels.jit import jit_sums
from .._kernels.lanes import load, root, store

LANES = 16


@jit_sums
def _products(a: Any, b: Any, beta: Any, channels: int, samples: Any, out: Any) -> None:
    # A channel's partners are taken 16 at a time. The last vector of each row spills over, and
    # the next row writes over the spill; so every array has room for one more vector.
    width, at, half = a.shape[1], 0, np.float32(0.5)
    for t in samples:
        for i in range(channels - 1):
            ai, bi = a[t, i], b[t, i]
            own = ai * ai + bi * bi
            for j in range(i + 1, channels, LANES):
                aj, bj = load(a, t * width + j), load(b, t * width + j)
                slope = load(beta, i * width + j)
                p, q, r, s = aj - slope * ai, bj - slope * bi, ai - slope * aj, bi - slope * bj
                both = root((p * p + q * q) * own) + root((r * r + s * s) * (aj * aj + bj * bj))
                store(out, at + j - i - 1, both * half)
            at += channels - i - 1


def envelope_products(real: Any, imaginary: Any, beta: Any) -> Edges:
    """For z-scored signals, whose β is their correlation and so the same both ways."""
    channels = len(real)
    count = channels * (channels - 1) // 2

    def padded(rows: Any) -> Any:
        out = np.zeros((len(rows), channels + LANES), np.float32)
        out[:, :channels] = rows
        return out

    a, b, slopes = padded(real.T), padded(imaginary.T), padded(beta)

    def edges(samples: Any) -> Any:
        if samples.min() < 0 or samples.max() >= len(a):
            raise IndexError("a sample lies outside the stretch")
        out = np.empty(len(samples) * count + LANES, np.float32)
        _products(a, b, slopes, channels, samples, out)
        return out[:-LANES].reshape(len(samples), count)

    return edges
