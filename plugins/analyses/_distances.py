"""What the analyses that apply a distance to spectra share."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core import Analysis, Array, Band, Distance, Layout, Method, Several, Signal, warn
from .._bases.spectral import OnSpectra

BACHILLER = "Bachiller 2012, master's thesis, University of Valladolid"


class WithDistances(OnSpectra, Analysis):
    references = (BACHILLER,)

    distance: Several[Distance] = Field("euclidean", min_length=1, description="One, or a list.")  # type: ignore[arg-type]

    def parts(self) -> Sequence[Method]:
        return self.distance

    def check(self, layout: Layout) -> None:
        super().check(layout)
        for distance in self.distance:
            if distance.bounds[0] < 0:
                warn(f"with these parameters, {distance.name} can be negative and is no distance")

    def by_channel(self, signal: Signal, band: Band) -> tuple[Array, Array]:
        """(channels, segments, bins) over all the epochs, and 1 where a spectrum is defined.

        The undefined ones are made uniform, so that a distance only ever sees distributions.
        """
        spectra = np.concatenate(list(self.spectra(signal, band)), axis=1)
        defined = np.isfinite(spectra[..., 0])
        if (defined.any(axis=1) & ~defined.all(axis=1)).any():
            warn("some segments are flat; the mean is over the others")
        spectra[~defined] = 1 / spectra.shape[-1]
        return spectra, defined.astype(float)
