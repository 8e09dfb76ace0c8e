from typing import Any

from ...core import Array, Method, StateDynamics, hookimpl
from ._common import Metric, areas


class IctArea(Metric):
    """The sum of a state's positive ICT values, for the state in which it is largest.

    The table has each state's too. As a sum over samples, it grows with the rate and the length.
    """

    name = "ict_area"
    in_words = "ICT area"
    unit = "r × samples"

    def value(self, dynamics: StateDynamics) -> Any:
        return areas(dynamics.ict).max()

    def per_state(self, dynamics: StateDynamics) -> Array:
        return areas(dynamics.ict)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [IctArea]
