"""The partial correlation, from which every one-term test of a linear model follows."""

from collections.abc import Iterable

import numpy as np

from ...core import Array


def partial_correlation(
    x: Array, term: Array, others: Iterable[Array]
) -> tuple[Array, Array, Array]:
    """r, t and p of each column with `term`, once `others` are regressed out of both."""
    from scipy.linalg import orth
    from scipy.stats import t

    design = np.hstack([np.ones((len(x), 1)), *(other - other.mean(axis=0) for other in others)])
    basis = orth(design / np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny))
    both = np.column_stack([term, x])
    centred = both - both.mean(axis=0)
    rest = centred - basis @ (basis.T @ centred)
    sizes = np.linalg.norm(rest, axis=0)
    varies = (np.ptp(both, axis=0) > 0) & (sizes > 1e-9 * np.linalg.norm(centred, axis=0))
    freedom = len(x) - basis.shape[1] - 1
    units = rest / np.where(varies & (freedom > 0), sizes, np.nan)
    r = np.clip(units[:, 0] @ units[:, 1:], -1, 1)
    statistic = r * np.sqrt(max(freedom, 0) / np.maximum(1 - r**2, 1e-300))
    return r, statistic, 2 * t.sf(abs(statistic), max(freedom, 1))
