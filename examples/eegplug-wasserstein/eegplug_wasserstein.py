import numpy as np
from pydantic import Field

from eegplug.core import Array, Distance, Method, hookimpl


class Wasserstein(Distance):
    """The Wasserstein (earth mover's) distance: how far power must move along the spectrum.

    It is the area between the two cumulative spectra. Unlike a bin-by-bin distance, it grows
    with the shift of a peak even after the two peaks have stopped overlapping.
    """

    name = "wasserstein"
    references = ("Vallender 1974, Theory Probab Appl 18(4):784-786",)
    metric = True
    examples = ({"relative": False},)

    relative: bool = Field(True, description="As a share of the band's width; else in bins.")

    def __call__(self, p: Array, q: Array) -> Array:
        bins = abs(np.cumsum(p - q, axis=-1)).sum(axis=-1)
        return bins / (p.shape[-1] - 1) if self.relative else bins


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Wasserstein]
