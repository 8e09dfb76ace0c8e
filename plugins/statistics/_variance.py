"""Splitting variance into what lies between groups and what lies within them."""

from collections.abc import Sequence

import numpy as np

from ...core import Array
from ._intervals import Limits, noncentrality_limits


def share_between(samples: Sequence[Array]) -> Array:
    """The share of the sum of squares that is between groups; NaN where all values are equal."""
    pooled = np.vstack(samples)
    between = sum(len(x) * (x.mean(axis=0) - pooled.mean(axis=0)) ** 2 for x in samples)
    total = np.where(np.ptp(pooled, axis=0) > 0, len(pooled) * pooled.var(axis=0), np.nan)
    return np.asarray(between / total)


def cohens_d(a: Array, b: Array) -> Array:
    """The difference of the means over the pooled SD; NaN where neither group varies."""
    varies = (np.ptp(a, axis=0) > 0) | (np.ptp(b, axis=0) > 0)
    pooled = (len(a) * a.var(axis=0) + len(b) * b.var(axis=0)) / (len(a) + len(b) - 2)
    return np.asarray((a.mean(axis=0) - b.mean(axis=0)) / np.sqrt(np.where(varies, pooled, np.nan)))


def cohens_d_limits(samples: Sequence[Array], d: Array, equal_variance: bool = True) -> Limits:
    """From the limits of Student's t, or of Welch's, of which d is a multiple."""
    m, n = map(len, samples)
    error = np.sqrt(1 / m + 1 / n)
    freedom: Array | int = m + n - 2
    if not equal_variance:
        a, b = (np.where(np.isnan(d), np.nan, x.var(axis=0, ddof=1)) for x in samples)
        error = np.sqrt((a / m + b / n) * freedom / ((m - 1) * a + (n - 1) * b))
        freedom = (a / m + b / n) ** 2 / ((a / m) ** 2 / (m - 1) + (b / n) ** 2 / (n - 1))
    low, high = noncentrality_limits(d / error, freedom)
    return low * error, high * error
