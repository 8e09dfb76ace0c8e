"""Connectivity that has a value at every sample."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import Array, Connectivity

Edges = Callable[[NDArray[Any]], NDArray[np.float32]]
"""From some samples' positions to their (samples, edges), in the order of np.triu_indices.

No value is negative. A whole stretch's are too many to hold, so they are made on demand.
"""


class Instantaneous(Connectivity):
    @abstractmethod
    def edges(self, x: Array, sfreq: float, band: tuple[float, float] | None) -> Edges:
        """For one (channels, samples) stretch."""
