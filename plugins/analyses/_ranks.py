"""Rows as unit vectors, so that a correlation is a dot product.

Ranking each sample's edges would dominate the analysis. The shortcut deals them into a few
thousand buckets by the bits of their floats, which are spaced like logarithms, and takes the
values in one bucket as tied. That is a count and a running sum, with no comparison at all.
"""

from typing import Any

import numpy as np

from .._kernels.jit import jit_sums

BUCKETS = 4096


@jit_sums
def standardise(x: Any) -> None:
    """Centre each float32 row and scale it to length 1, in place. A constant row becomes 0."""
    for index in range(len(x)):
        row = x[index]  # Iterating over x would hide that the row is contiguous.
        total = squares = np.float32(0)
        for e in range(len(row)):
            total += row[e]
        mean = total / np.float32(len(row))
        for e in range(len(row)):
            row[e] -= mean
            squares += row[e] * row[e]
        scale = np.float32(1 / np.sqrt(squares) if squares > 0 else 0)
        for e in range(len(row)):
            row[e] *= scale


@jit_sums
def _bucket_ranks(bits: Any, out: Any) -> None:
    n = bits.shape[1]
    buckets, below = np.empty(n, np.uint32), np.empty(BUCKETS + 2, np.uint32)
    for index in range(len(bits)):
        row, ranks = bits[index], out[index]
        low = high = row[0]
        for e in range(n):
            low, high = min(low, row[e]), max(high, row[e])
        # One value near 0 must not stretch the buckets: all below 2⁻²⁰ of the top share one.
        low = max(low, np.int32(high - (20 << 23)))
        scale = np.float32(BUCKETS - 1) / np.float32(max(high - low, 1))
        for e in range(n):
            buckets[e] = np.int32(np.float32(max(np.int32(row[e] - low), np.int32(0))) * scale)
        below[:] = 0
        for e in range(n):
            below[buckets[e] + np.uint32(1)] += 1
        total = np.uint32(0)
        for bucket in range(BUCKETS + 2):
            total += below[bucket]
            below[bucket] = total
        for e in range(n):
            ranks[e] = np.int32(below[buckets[e]] + below[buckets[e] + np.uint32(1)])


def ranked(x: Any, exact: bool) -> Any:
    """The standardised ranks of each row of values that are not negative; ties share a rank."""
    if exact:
        from scipy.stats import rankdata

        out = rankdata(x, axis=1).astype(np.float32)
    else:
        out = np.empty(x.shape, np.float32)
        _bucket_ranks(np.ascontiguousarray(x, np.float32).view(np.int32), out)
    standardise(out)
    return out
