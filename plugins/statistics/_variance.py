"""Splitting variance into what lies between groups and what lies within them."""

from collections.abc import Sequence

import numpy as np

from ...core import Array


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
