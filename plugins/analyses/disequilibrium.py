from collections.abc import Iterable

import numpy as np

from ...core import Method, Signal, Values, hookimpl
from .._bases.spectral import NO_POWER
from ._distances import WithDistances


class Disequilibrium(WithDistances):
    """How far each channel's spectrum is from a flat one.

    The distance from each segment's spectrum, scaled to sum to 1 within the band, to the uniform
    distribution, averaged over segments and epochs. Power that gathers in a few slow frequencies
    raises it.
    """

    name = "disequilibrium"
    unit = "no unit"
    examples = ({"distance": ["hellinger", {"plugin": "jensen_renyi", "q": 0.3}]},)

    def measure(self, signal: Signal) -> Iterable[Values]:
        for band in self.all_bands:
            spectra, defined = self.by_channel(signal, band)
            uniform = np.full(spectra.shape[-1], 1 / spectra.shape[-1])
            for part, distance in enumerate(self.distance):
                each = np.array([distance(channel, uniform) for channel in spectra])
                mean = (each * defined).sum(axis=1) / defined.sum(axis=1)
                yield Values(
                    "channel", signal.channels, mean, band.name, part=part, reason=NO_POWER
                )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Disequilibrium]
