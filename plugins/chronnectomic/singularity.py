import math
from typing import Any

import numpy as np

from ...core import Method, StateDynamics, hookimpl
from ._common import ONE_STATE, Metric


class Singularity(Metric):
    """The closest state's lead: the mean of the highest ICT value less the second highest."""

    name = "singularity"
    unit = "no unit"
    undefined = ONE_STATE

    def value(self, dynamics: StateDynamics) -> Any:
        ordered = np.sort(dynamics.ict, axis=0)
        return (ordered[-1] - ordered[-2]).mean() if len(ordered) > 1 else math.nan


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Singularity]
