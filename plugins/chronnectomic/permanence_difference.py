import math
from typing import Any

import numpy as np

from ...core import Method, StateDynamics, hookimpl
from ._common import ONE_STATE, Metric, areas


class PermanenceDifference(Metric):
    """The largest of the states' positive ICT areas, less the second largest."""

    name = "permanence_difference"
    unit = "r × samples"
    undefined = ONE_STATE

    def value(self, dynamics: StateDynamics) -> Any:
        ordered = np.sort(areas(dynamics.ict))
        return ordered[-1] - ordered[-2] if len(ordered) > 1 else math.nan


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [PermanenceDifference]
