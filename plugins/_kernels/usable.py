"""Telling signals that can be measured from those that cannot."""

from typing import Any

import numpy as np

from ...core import Array


def usable(x: Array) -> Any:
    """Along the last axis, whether a signal is finite and not flat."""
    with np.errstate(invalid="ignore"):
        spread = np.ptp(x, axis=-1)
    return (spread > 0) & (spread < np.inf)
