import numpy as np
from pydantic import Field

from ...core import Array, Method, Spectrum, hookimpl
from .._kernels.fourier import cut, power


class Welch(Spectrum):
    """One spectrum per epoch: the mean periodogram of overlapping, Hann-tapered segments.

    Each segment's mean is removed. The bins are 1/seconds Hz apart.
    """

    name = "welch"
    abbreviations = ("PSD",)
    in_words = "Welch's method"
    references = ("Welch 1967, IEEE Trans Audio Electroacoust 15(2):70-73",)
    parameter_units = {"seconds": "s", "overlap": ""}

    seconds: float = Field(2, gt=0, description="The length of a segment.")
    overlap: float = Field(0.5, ge=0, le=0.95, description="The share of it in the next one.")

    def __call__(self, x: Array, sfreq: float, band: tuple[float, float]) -> tuple[Array, Array]:
        length = round(self.seconds * sfreq)
        segments = cut(x, length, length - int(self.overlap * length))
        tapered = (segments - segments.mean(axis=-1, keepdims=True)) * np.hanning(length + 1)[:-1]
        frequencies, squares = power(tapered, length, sfreq, band)
        return frequencies, squares.mean(axis=-2, keepdims=True)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Welch]
