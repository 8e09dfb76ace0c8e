from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core import (
    CHANNELS,
    Array,
    Evidence,
    Method,
    Pattern,
    Several,
    Standing,
    Variable,
    Variables,
    hookimpl,
)
from ._evidence import highest, leading, listed


class IntermittentSlowing(Pattern):
    """Bursts of slow waves, which a mean over the recording hides.

    The score is the logarithm of the highest value of `bursts`, over its channels and bands. It
    takes the value and not its z, so that a small burst at a usually steady site does not count.
    Eye movements and a loose electrode look the same.
    """

    name = "intermittent_slowing"
    usual = True

    bursts: Several[Variables] = Field(
        (Variables(measure="bursts", level="channel"),), description="Values that rise with bursts."
    )

    def __call__(self, standing: Standing) -> Array:
        sizes = standing.values[:, standing.columns(*self.bursts)]
        return np.asarray(np.log(highest(sizes).clip(1e-9)))

    def evidence(self, standing: Standing) -> Evidence:
        columns = leading(standing.values[0], standing.columns(*self.bursts))
        each = [
            f"{standing.variables[at].band} at {standing.variables[at].site} "
            f"(z = {standing.z[0, at]:+.1f})"
            for at in columns
        ]
        return Evidence(f"There are bursts of {listed(each)}.", columns)

    @classmethod
    def example_variables(cls) -> Sequence[Variable]:
        return [Variable("bursts", "delta", "channel", site) for site in CHANNELS]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [IntermittentSlowing]
