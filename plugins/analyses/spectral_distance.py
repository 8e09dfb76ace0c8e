from collections.abc import Iterable

import numpy as np

from ...core import Layout, Method, Signal, SpecError, Values, hookimpl
from .._bases.spectral import NO_POWER
from ._distances import WithDistances


class SpectralDistance(WithDistances):
    """How different the spectra of two channels are.

    The distance between the two spectra of each segment, each scaled to sum to 1 within the
    band, averaged over segments and epochs. An asymmetric distance gives the mean of both
    directions.
    """

    name = "spectral_distance"
    unit = "no unit"
    examples = ({"distance": ["jensen_shannon", "variational"], "spectrum": "multitaper"},)

    def check(self, layout: Layout) -> None:
        if len(layout.channels) < 2:
            raise SpecError("needs two or more channels")
        super().check(layout)

    def measure(self, signal: Signal) -> Iterable[Values]:
        first, second = np.triu_indices(len(signal.channels), 1)
        for band in self.all_bands:
            spectra, defined = self.by_channel(signal, band)
            totals = np.zeros((len(self.distance), len(first)))
            # Blocks of segments keep the work in the processor's cache, and memory bounded.
            step = 64 * max(1, 512 // len(first))
            for at in range(0, spectra.shape[1], step):
                # The segments lie next to each other in memory, as the fast distances want them.
                block = spectra[:, at : at + step].swapaxes(1, 2).copy().swapaxes(1, 2)
                known = defined[:, at : at + step]
                weights = None if known.all() else known[first] * known[second]
                for total, distance in zip(totals, self.distance, strict=True):
                    each = distance.pairwise(block)
                    total += (each if weights is None else each * weights).sum(axis=1)
            counts = defined @ defined.T
            for part, total in enumerate(totals):
                matrix = np.zeros_like(counts)
                matrix[first, second] = matrix[second, first] = total
                yield Values(
                    "pair", signal.channels, matrix / counts, band.name, part=part, reason=NO_POWER
                )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [SpectralDistance]
