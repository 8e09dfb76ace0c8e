from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core import Array, Evidence, Method, Pattern, Several, Standing, Variable, Variables, hookimpl
from ._evidence import highest


class OneSidedChange(Pattern):
    """A difference between the hemispheres, as from a stroke or a subdural collection.

    The score is the largest |z| of `asymmetry` over the whole head, in any band.
    """

    name = "one_sided_change"
    in_words = "one-sided change"
    usual = True

    share: float = Field(0.5, gt=0, description="Its weight, when the false alarms are shared out.")
    sides: Several[Variables] = Field(
        (Variables(measure="asymmetry", level="global"),), description="Left less right."
    )

    def __call__(self, standing: Standing) -> Array:
        return highest(abs(standing.z[:, standing.columns(*self.sides)]))

    def evidence(self, standing: Standing) -> Evidence:
        z, columns = standing.z[0], standing.columns(*self.sides)
        best = columns[np.nanargmax(abs(z[columns]))]
        higher, lower = ("left", "right") if z[best] > 0 else ("right", "left")
        return Evidence(
            f"In {standing.variables[best].band}, the {higher} hemisphere is high or the {lower} "
            f"one low (z = {z[best]:+.1f}).",
            [best],
        )

    @classmethod
    def example_variables(cls) -> Sequence[Variable]:
        return [Variable("asymmetry", band) for band in ("theta", "alpha")]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [OneSidedChange]
