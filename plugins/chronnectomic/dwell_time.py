from typing import Any

import numpy as np

from ...core import Method, StateDynamics, hookimpl
from ._common import Metric, runs


class DwellTime(Metric):
    """How long a state lasts, in seconds.

    The mean length of each state's runs in the TAS, averaged over the states that are visited.
    Differs from the equation printed by Carretero, which is a constant.
    """

    name = "dwell_time"
    unit = "s"

    def value(self, dynamics: StateDynamics) -> Any:
        samples, visits = (
            np.bincount(dynamics.tas),
            np.bincount(dynamics.tas[runs(dynamics.tas)[0]]),
        )
        return (samples[visits > 0] / visits[visits > 0]).mean() / dynamics.sfreq


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [DwellTime]
