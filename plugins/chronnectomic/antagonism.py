import math
from typing import Any

import numpy as np

from ...core import Method, StateDynamics, hookimpl
from ._common import ONE_STATE, Metric


class Antagonism(Metric):
    """How opposed the states are: the mean of the highest ICT value less the lowest."""

    name = "antagonism"
    unit = "no unit"
    undefined = ONE_STATE

    def value(self, dynamics: StateDynamics) -> Any:
        return np.ptp(dynamics.ict, axis=0).mean() if len(dynamics.ict) > 1 else math.nan


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Antagonism]
