"""95 % confidence limits that several tests share."""

from collections.abc import Callable

import numpy as np

from ...core import Array, Effect

UPPER = 0.975
Z = 1.959963984540054
"""The quantile of the normal distribution at `UPPER`."""
Limits = tuple[Array, Array]


def t_effect(estimate: Array, error: Array, freedom: Array | int, sd: Array) -> Effect:
    """The t test and interval of an estimate, whose effect size is in units of `sd`."""
    from scipy.special import stdtr, stdtrit

    statistic = estimate / error
    estimate = np.where(np.isnan(statistic), np.nan, estimate)
    p, margin = 2 * stdtr(freedom, -abs(statistic)), stdtrit(freedom, UPPER) * error
    return Effect(statistic, p, estimate / sd, estimate, estimate - margin, estimate + margin)


def noncentrality_limits(t: Array, freedom: Array | int) -> Limits:
    """The limits of a t statistic's noncentrality, of which a standardised effect is a multiple.

    They are the quantiles of t·S + N, where S is a sample SD over the true one and N is standard
    normal. Searching for them is slow, so the margins of the two parts are added in squares. That
    is exact at t = 0 and for a large t, and `middle` makes it exact where p = 0.05 as well.
    """
    from scipy.special import chdtri, stdtrit

    small, large = (np.sqrt(chdtri(freedom, tail) / freedom) for tail in (UPPER, 1 - UPPER))
    middle = (small + (Z / stdtrit(freedom, UPPER)) ** 2 / small) / 2
    near = abs(t) * middle - np.hypot(Z, t * (middle - small))
    far = abs(t) * middle + np.hypot(Z, t * (large - middle))
    return np.where(t < 0, -far, near), np.where(t < 0, -near, far)


def crossing(falling: Callable[[Array], Array], level: float, low: Array, high: Array) -> Array:
    """Where a falling function passes a level, by bisection; the nearer end, if it does not."""
    start = low
    for _ in range(30):
        middle = (low + high) / 2
        above = falling(middle) > level
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.where(np.isnan(low + high), np.nan, np.where(low == start, low, high))


def rank_biserial_limits(r: Array, trials: Callable[[Array], Array]) -> Limits:
    """Wilson's limits, where the share θ = (r + 1)/2 has the variance θ(1 − θ)/trials(θ).

    The variance is taken at the limit and not at the estimate, so r = ±1 has an interval too.
    """
    found = (r + 1) / 2

    def z(share: Array) -> Array:
        return (found - share) * np.sqrt(trials(share) / np.maximum(share * (1 - share), 1e-30))

    low, high = crossing(z, Z, np.zeros_like(r), found), crossing(z, -Z, found, np.ones_like(r))
    return 2 * low - 1, 2 * high - 1
