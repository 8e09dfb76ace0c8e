"""The Anderson-Darling statistic of many subsets of one subject's epochs.

Each variable is sorted once, so a subset is only a mask over that order. ln Φ comes from a fine
table, which is right to 1e-6, since each search asks for it millions of times.
"""

from typing import Any

import numpy as np
from scipy.special import log_ndtr

from ...core import Array
from .._kernels.jit import jit_sums

_REACH, _STEPS = 32, 512
_TABLE = log_ndtr(np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS)


@jit_sums
def _corrected(ordered: Any, orders: Any, masks: Any, table: Any, out: Any) -> None:
    values = np.empty(ordered.shape[1] + 1)
    for subset in range(len(masks)):
        mask = masks[subset]
        for variable in range(len(ordered)):
            n = 0
            for rank in range(ordered.shape[1]):
                values[n] = ordered[variable, rank]
                n += mask[np.uint64(orders[variable, rank])]
            mean = squares = total = 0.0
            for k in range(n):
                mean += values[k]
            mean /= n
            for k in range(n):
                squares += (values[k] - mean) ** 2
            if not squares > 0:
                out[subset, variable] = 100
                continue
            scale, middle = _STEPS / np.sqrt(squares / (n - 1)), float(_REACH * _STEPS)
            for k in range(n):
                at = min(max((values[k] - mean) * scale, 1 - middle), middle - 1) + middle
                i = np.uint32(at)
                j, rest = np.uint32(2 * _REACH * _STEPS) - i, at - i
                below = table[i] + rest * (table[i + np.uint32(1)] - table[i])
                above = table[j] + rest * (table[j - np.uint32(1)] - table[j])
                total += (2 * k + 1) * below + (2 * (n - k) - 1) * above
            out[subset, variable] = (-n - total / n) * (1 + 0.75 / n + 2.25 / n**2)


class Subsets:
    def __init__(self, x: Array) -> None:
        self._orders = np.argsort(x.T, axis=1).copy()
        self._ordered = np.sort(x.T, axis=1).copy()

    def statistics(self, masks: Any, variables: Any = slice(None)) -> Array:
        """The corrected statistic, as (subsets, variables), from (subsets, epochs) masks."""
        ordered = self._ordered[variables]
        out = np.empty((len(masks), len(ordered)))
        _corrected(ordered, self._orders[variables], np.ascontiguousarray(masks), _TABLE, out)
        return out


@jit_sums
def crossed(fathers: Any, mothers: Any) -> Any:
    """Each child takes indices in turn from its father's left and its mother's right end."""
    children, n = np.empty_like(fathers), fathers.shape[1]
    for child in range(len(fathers)):
        taken, filled = np.zeros(n, np.bool_), 0
        for k in range(n):
            for index in (fathers[child, k], mothers[child, n - 1 - k]):
                if not taken[index]:
                    children[child, filled], taken[index] = index, True
                    filled += 1
    return children
