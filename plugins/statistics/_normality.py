"""How far a sample lies from the normal distribution."""

import numpy as np

from ...core import Array


def distance_from_normal(x: Array) -> Array:
    """Per column, the largest gap to the normal distribution of the same mean and SD."""
    from scipy.special import ndtr

    sd = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0, ddof=1), np.nan)
    expected = ndtr((np.sort(x, axis=0) - x.mean(axis=0)) / sd)
    steps = np.arange(len(x) + 1)[:, None] / len(x)
    return np.asarray(np.maximum(steps[1:] - expected, expected - steps[:-1]).max(axis=0))
