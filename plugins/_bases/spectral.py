"""What the measures on normalised spectra share."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...core import (
    BROADBAND,
    Array,
    Band,
    Feature,
    Layout,
    Measure,
    Several,
    Signal,
    SpecError,
    Spectrum,
    Values,
    mean_defined,
)
from .._kernels.usable import usable

NO_POWER = "the signal is flat, or has no power in the band"


class OnSpectra(Measure):
    parameter_units = {"low": "Hz", "high": "Hz"}

    spectrum: Spectrum = Field("segments", description="How spectra are estimated.")  # type: ignore[assignment]
    low: float = Field(1, ge=0, description="The lower edge of the broadband, in Hz.")
    high: float = Field(40, gt=0, description="Its upper edge, in Hz.")
    bands: Several[Band] = Field((), description="Bands to measure beside the broadband.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise SpecError(f"low ({self.low:g}) must be below high ({self.high:g})")
        if any(band.name == BROADBAND for band in self.bands):
            raise SpecError(f"the {BROADBAND} is always measured; set it with low and high")
        return self

    @property
    def all_bands(self) -> tuple[Band, ...]:
        return Band(name=BROADBAND, low=self.low, high=self.high), *self.bands

    def check(self, layout: Layout) -> None:
        for band in self.all_bands:
            band.check(layout.sfreq)
            self.normalised(np.zeros(layout.epoch_length), layout.sfreq, band)

    def normalised(self, x: Array, sfreq: float, band: Band) -> Array:
        """(..., segments, bins), each summing to 1; NaN where the signal is flat or not finite."""
        with np.errstate(invalid="ignore", divide="ignore"):
            frequencies, power = self.spectrum(x, sfreq, band.edges)
            if len(frequencies) < 2:
                raise SpecError(
                    f"band {band.name!r} holds {len(frequencies)} frequency bins, and needs "
                    'two. Use finer bins, as in spectrum = { plugin = "segments", seconds = 1 }'
                )
            # A constant leaks into every bin of an untapered spectrum, and would pass for signal.
            total = np.einsum("...k->...", power)[..., None] * usable(x)[..., None, None]
            return np.asarray(power * np.where((total > 0) & (total < np.inf), 1 / total, np.nan))

    def spectra(self, signal: Signal, band: Band) -> Array:
        """A recording's (epochs, channels, segments, bins), shared among its measures."""

        def compute() -> Array:
            blocks = signal.blocks(2**17)
            return np.concatenate([self.normalised(x, signal.sfreq, band) for x in blocks])

        return signal.shared(("spectra", repr(self.spectrum), band.edges), compute)


class SpectrumEntropy(OnSpectra, Feature):
    scale_free = True
    bounds = (0, np.inf)
    undefined = NO_POWER

    @abstractmethod
    def entropy(self, p: Array) -> Array:
        """Reduce the last axis of distributions."""

    def __call__(self, x: Array, sfreq: float | None = None) -> Array:
        if sfreq is None:
            raise SpecError(f"{self.name} needs the sampling rate: call it as f(x, sfreq)")
        return mean_defined(self.entropy(self.normalised(x, sfreq, self.all_bands[0])), axis=-1)

    def by_band(self, x: Array, sfreq: float) -> Mapping[str, Array]:
        spectra = ((band.name, self.normalised(x, sfreq, band)) for band in self.all_bands)
        return {name: mean_defined(self.entropy(p), axis=-1) for name, p in spectra}

    def measure(self, signal: Signal) -> Iterable[Values]:
        for band in self.all_bands:
            per_epoch = mean_defined(self.entropy(self.spectra(signal, band)), axis=-1)
            yield self.averaged(signal, per_epoch, band.name)
