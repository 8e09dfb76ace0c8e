"""Values so far from everyone else's that they are a wrong unit or a slip of the pen."""

import warnings
from typing import Any

import numpy as np

from ....core import Array

FAR = 12
"""In robust SDs. One such value would widen its variable's limits until nobody lay outside."""


def gross(values: Array, centres: Any) -> Any:
    """A mask. A skewed variable's long tail is spared: it must be as far out in its logarithm."""
    found = np.zeros(values.shape, bool)
    with warnings.catch_warnings(action="ignore"):  # A variable may be empty, or not positive.
        for own in (centres == centre for centre in np.unique(centres)):
            plain, logs = (_distances(x[own], x) for x in (values, np.log(values)))
            found[own] = (plain > FAR) & ~(logs <= FAR)
    return found


def _distances(own: Array, everyone: Array) -> Array:
    """From the centre's median. A small centre can have too low a spread by chance."""
    spreads = [np.nanmedian(abs(x - np.nanmedian(x, axis=0)), axis=0) for x in (own, everyone)]
    spread = 1.4826 * np.fmax(*spreads)
    return np.asarray(abs(own - np.nanmedian(own, axis=0)) / np.where(spread > 0, spread, np.inf))
