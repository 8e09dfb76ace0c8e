"""The aperiodic part of a spectrum, by specparam."""

from functools import lru_cache

import numpy as np
from pydantic import Field

from ...core import Array, Band
from ._power import OnMeanSpectrum


class Aperiodic(OnMeanSpectrum):
    references = ("Donoghue et al. 2020, Nat Neurosci 23(12):1655-1665",)
    undefined = "the signal is flat, or the fit does not converge"

    band: Band = Field([2, 30], description="The frequencies that are fitted.")  # type: ignore[assignment]
    peaks: int = Field(4, ge=0, le=12, description="The most peaks, each 1 to 8 Hz wide.")

    def fits(self, f: Array, density: Array) -> Array:
        """(spectra, 2): the offset and the exponent."""
        # Scaled to 1, so that the optimiser takes the same path in any unit.
        size = density.max(axis=-1)
        scaled = density / size[:, None]
        found = np.array([_fit(f.tobytes(), one.tobytes(), self.peaks) for one in scaled])
        found[:, 0] += np.log10(size)
        return found


@lru_cache(1024)  # The offset and the exponent are two plugins, but one fit.
def _fit(f: bytes, density: bytes, peaks: int) -> tuple[float, float]:
    from specparam import SpectralModel

    if not np.frombuffer(density).all():
        return np.nan, np.nan
    model = SpectralModel(
        peak_width_limits=(1, 8), max_n_peaks=peaks, min_peak_height=0.1, verbose=False
    )
    model.fit(np.frombuffer(f), np.frombuffer(density))
    if not model.results.has_model:
        return np.nan, np.nan
    offset, exponent = model.get_params("aperiodic")
    return offset, exponent
