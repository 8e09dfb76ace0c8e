"""What the features of the power spectrum share."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from pydantic import Field

from ...core import Array, Band, Feature, Layout, Signal, SpecError, Values, mean_defined
from .._usable import usable

RESOLUTION = 1 / 16  # Hz


def rate(feature: Feature, sfreq: float | None, *bands: Band) -> float:
    if sfreq is None:
        raise SpecError(f"{feature.name} needs the sampling rate: call it as f(x, sfreq)")
    for band in bands:
        band.check(sfreq)
    return sfreq


def _cleaned(x: Array) -> tuple[Array, Any]:
    """x with its bad signals zeroed, and a factor that makes their results NaN."""
    good = usable(x)[..., None]
    return np.where(good, x, 0), np.where(good, 1, np.nan)


def areas(x: Array, sfreq: float, bands: Iterable[Band]) -> Array:
    """(bands, ...): the area of the Tukey-tapered, zero-padded periodogram over each band."""
    from scipy.signal import periodogram

    x, factor = _cleaned(x)
    rows, found = x.reshape(-1, x.shape[-1]), []
    points = max(x.shape[-1], round(sfreq / RESOLUTION))
    for block in np.array_split(rows, 1 + len(rows) * points // 2**21):
        f, density = periodogram(block, sfreq, ("tukey", 0.5), points)
        inside = [(f > band.low - 1e-9) & (f < band.high + 1e-9) for band in bands]
        found.append([np.trapezoid(density[:, kept], f[kept]) for kept in inside])
    return np.asarray(np.concatenate(found, axis=1).reshape(-1, *x.shape[:-1]) * factor[..., 0])


class OnMeanSpectrum(Feature):
    """A run describes each channel's mean spectrum, since one epoch's is too rough."""

    undefined = "the signal is flat"

    band: Band = Field([1, 30], description="The frequencies that count.")  # type: ignore[assignment]
    segment: float = Field(2, gt=0, description="The length of Welch's segments, in seconds.")

    @abstractmethod
    def describe(self, f: Array, density: Array) -> Array:
        """Reduce the last axis of finite spectra, cut to the band."""

    def check(self, layout: Layout) -> None:
        self._spectrum(np.zeros(layout.epoch_length), layout.sfreq)

    def _spectrum(self, x: Array, sfreq: float | None) -> tuple[Array, Array]:
        from scipy.signal import welch

        sfreq = rate(self, sfreq, self.band)
        x, factor = _cleaned(x)
        f, density = welch(x, sfreq, nperseg=max(2, min(x.shape[-1], round(self.segment * sfreq))))
        kept = (f > max(self.band.low - 1e-9, 0)) & (f < self.band.high + 1e-9)
        if kept.sum() < 3:
            raise SpecError(
                f"band {self.band.name!r} needs three bins; use longer epochs and segments"
            )
        return f[kept], density[..., kept] * factor

    def _described(self, f: Array, density: Array) -> Array:
        good = np.isfinite(density).all(axis=-1) & density.any(axis=-1)
        out = np.full(good.shape, np.nan)
        if good.any():
            out[good] = self.describe(f, density[good])
        return out

    def __call__(self, x: Array, sfreq: float | None = None) -> Array:
        return self._described(*self._spectrum(x, sfreq))

    def measure(self, signal: Signal) -> Iterable[Values]:
        f, density = self._spectrum(signal.epochs(), signal.sfreq)
        values = self._described(f, mean_defined(density))
        yield Values("channel", signal.channels, values, reason=self.undefined)


def quantile(f: Array, density: Array, share: float) -> Array:
    """The frequency below which that share of the power lies, each bin being spread evenly."""
    total = np.cumsum(density, axis=-1)
    goal, rows = share * total[:, -1], np.arange(len(total))
    at = (total >= goal[:, None]).argmax(axis=-1)
    return np.asarray(f[at] + (0.5 - (total[rows, at] - goal) / density[rows, at]) * (f[1] - f[0]))
