"""How repeatable the norms' variables are."""

import numpy as np

from ...core import Array, mean_defined


def intraclass_correlation(first: Array, second: Array) -> Array:
    """Of absolute agreement, ICC(2,1), of two (subjects, variables), less any missing pairs."""
    sums, differences = first + second, first - second
    count, shift = np.isfinite(sums).sum(axis=0), mean_defined(differences)
    with np.errstate(divide="ignore", invalid="ignore"):
        between, error = (
            mean_defined((x - mean_defined(x)) ** 2) * count / (count - 1) / 2
            for x in (sums, differences)
        )
        return np.asarray((between - error) / (between + error + shift**2 - 2 * error / count))
