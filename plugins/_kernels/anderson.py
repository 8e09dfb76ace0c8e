"""The Anderson-Darling statistic for normality, with the mean and SD estimated."""

import numpy as np

from ...core import Array

CRITICAL = 0.752
"""The corrected statistic at which p is 0.05, rounded down."""


def statistic(x: Array) -> Array:
    """A² of each column."""
    from scipy.special import log_ndtr

    n = len(x)
    sd = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0, ddof=1), np.nan)
    z = (np.sort(x, axis=0) - x.mean(axis=0)) / sd
    return np.asarray(-n - (2 * np.arange(n) + 1) @ (log_ndtr(z) + log_ndtr(-z[::-1])) / n)


def p_value(corrected: Array) -> Array:
    """D'Agostino and Stephens' approximation, from A²·(1 + 0.75/n + 2.25/n²)."""
    a = np.minimum(corrected, 100)
    p: Array = np.select(
        [a < 0.2, a < 0.34, a < 0.6],
        [
            1 - np.exp(-13.436 + 101.14 * a - 223.73 * a**2),
            1 - np.exp(-8.318 + 42.796 * a - 59.938 * a**2),
            np.exp(0.9177 - 4.279 * a - 1.38 * a**2),
        ],
        np.exp(1.2937 - 5.709 * a + 0.0186 * a**2),
    )
    return p
