"""Sorting and medians of short signals, several times quicker than NumPy's general routines."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import Array
from .jit import jit


@jit
def _bucket_sort(x: Any, lowest: Any, highest: Any, orders: Any, done: Any) -> None:
    n = x.shape[1]
    size = 4 * n
    buckets, ends, ordered = np.empty(n, np.uint32), np.empty(size + 2, np.uint32), np.empty(n)
    for row in range(len(x)):
        values, order, low = x[row], orders[row], lowest[row]
        scale = size / (highest[row] - low)
        if not 0 < scale < np.inf:
            continue
        for i in range(n):
            buckets[i] = np.uint32((values[i] - low) * scale)
        ends[:] = 0
        for bucket in buckets:
            ends[bucket + np.uint32(1)] += 1
        total = np.uint32(0)
        for i in range(size + 2):
            total += ends[i]
            ends[i] = total
        for i in range(n):
            place = ends[buckets[i]]
            ends[buckets[i]] += 1
            order[place], ordered[place] = i, values[i]
        moves = 16 * n
        for i in range(1, n):
            value, index, j = ordered[i], order[i], i
            while j > 0 and ordered[j - 1] > value:
                ordered[j], order[j] = ordered[j - 1], order[j - 1]
                j -= 1
            ordered[j], order[j] = value, index
            moves -= i - j
            if moves < 0:
                break
        done[row] = moves >= 0


def argsort(x: Array) -> NDArray[np.intp]:
    """The stable order of each row.

    EEG spreads evenly enough over its range that dealing it into equal buckets all but sorts it,
    and insertion finishes the job. A row that does not, because of an outlier, goes to NumPy.
    """
    orders, done = np.empty(x.shape, np.intp), np.zeros(len(x), bool)
    _bucket_sort(x, x.min(axis=1), x.max(axis=1), orders, done)
    if not done.all():
        orders[~done] = x[~done].argsort(axis=1, kind="stable")
    return orders


@jit
def _below(values: Any, limit: float) -> int:
    count = 0
    for i in range(len(values)):
        count += values[i] < limit
    return count


@jit
def _medians(x: Any, lowest: Any, highest: Any, out: Any) -> None:
    n = x.shape[1]
    middle = n // 2
    for row in range(len(x)):
        values, low, high = x[row], lowest[row], highest[row]
        if not np.isfinite(high - low):
            continue
        while True:
            # Counting is vectorised, so halving the range beats moving values about.
            for _ in range(24):
                pivot = max(low + (high - low) / 2, np.nextafter(low, np.inf))
                count = _below(values, pivot)
                low, high = (pivot, high) if count <= middle else (low, pivot)
                if count == middle:
                    break
            before, after = -np.inf, np.inf
            for i in range(n):
                before = max(before, values[i] if values[i] < low else -np.inf)
                after = min(after, values[i] if values[i] >= low else np.inf)
            if _below(values, np.nextafter(after, np.inf)) > middle:
                break
            low = after
        two_middles = n % 2 == 0 and _below(values, after) == middle
        out[row] = (before + after) / 2 if two_middles else after


def median(x: Array, lowest: Array, highest: Array) -> Array:
    """The median of each row, given its extremes. NaN where they are not finite."""
    out = np.full(len(x), np.nan)
    _medians(x, lowest, highest, out)
    return out
