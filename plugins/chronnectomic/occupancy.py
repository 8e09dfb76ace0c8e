from typing import Any

import numpy as np

from ...core import Array, Method, StateDynamics, hookimpl
from ._common import Metric


class Occupancy(Metric):
    """The share of the TAS that the most visited state takes. The table has each state's too."""

    name = "occupancy"
    unit = "share"
    bounds = (0, 1)

    def value(self, dynamics: StateDynamics) -> Any:
        return self.per_state(dynamics).max()

    def per_state(self, dynamics: StateDynamics) -> Array:
        return np.bincount(dynamics.tas, minlength=len(dynamics.ict)) / len(dynamics.tas)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Occupancy]
