from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core import (
    Array,
    Evidence,
    Method,
    Pattern,
    Several,
    Standing,
    Variable,
    Variables,
    hookimpl,
    mean_defined,
)
from ._evidence import listed, quantity


class DiffuseSlowing(Pattern):
    """Slowing of the whole head, as in Alzheimer's disease, drowsiness or sedation.

    The score is the mean z of relative theta power, of theta over alpha, and of the alpha
    frequency with its sign turned. It gets the largest share of the false alarms, because it is
    the pattern that dementia is known for.
    """

    name = "diffuse_slowing"
    usual = True
    references = ("Jeong 2004, Clin Neurophysiol 115(7):1490-1505",)

    share: float = Field(3, gt=0, description="Its weight, when the false alarms are shared out.")
    rising: Several[Variables] = Field(
        (
            Variables(measure="relative_power", band="theta", level="global"),
            Variables(measure="band_ratio", level="global"),
        ),
        description="The variables that rise with slowing.",
    )
    falling: Several[Variables] = Field(
        (Variables(measure="alpha_frequency", level="global"),), description="Those that fall."
    )

    def __call__(self, standing: Standing) -> Array:
        up, down = standing.columns(*self.rising), standing.columns(*self.falling)
        return mean_defined(np.hstack([standing.z[:, up], -standing.z[:, down]]), axis=1)

    def evidence(self, standing: Standing) -> Evidence:
        z = standing.z[0]
        columns = [at for at in standing.columns(*self.rising, *self.falling) if np.isfinite(z[at])]
        each = [f"{z[at]:+.1f} for {quantity(standing.variables[at])}" for at in columns]
        return Evidence(f"Over the whole head, z is {listed(each)}.", columns)

    @classmethod
    def example_variables(cls) -> Sequence[Variable]:
        return [Variable("relative_power", "theta"), Variable("alpha_frequency")]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [DiffuseSlowing]
