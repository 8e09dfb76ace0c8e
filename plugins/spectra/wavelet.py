import math

import numpy as np
from pydantic import Field

from ...core import Array, Method, Spectrum, hookimpl
from .._kernels.fourier import cut


class Wavelet(Spectrum):
    """A spectrum for each short segment: the mean power of Morlet wavelets over it.

    The wavelets have unit energy and zero mean, and lie at the multiples of `step`. The epoch's
    mean is removed, and it is padded with zeros, so slow waves are underrated near its ends.
    """

    name = "wavelet"
    abbreviations = ("CWT",)
    references = ("Tallon-Baudry et al. 1997, J Neurosci 17(2):722-734",)
    parameter_units = {"seconds": "s", "cycles": "", "step": "Hz"}

    seconds: float = Field(0.25, gt=0, description="The length of a segment.")
    cycles: float = Field(5, ge=1, le=50, description="More sharpen frequency, and blur time.")
    step: float = Field(1, ge=0.05, description="The spacing of the frequencies, in Hz.")

    def __call__(self, x: Array, sfreq: float, band: tuple[float, float]) -> tuple[Array, Array]:
        from mne.time_frequency import morlet
        from scipy.fft import fft, ifft, next_fast_len

        n, length = x.shape[-1], round(self.seconds * sfreq)
        frequencies: Array = np.arange(1, math.ceil(sfreq / 2 / self.step), dtype=float) * self.step
        frequencies = frequencies[(frequencies >= band[0] - 1e-9) & (frequencies <= band[1] + 1e-9)]
        out = np.empty((*cut(x, length, length).shape[:-1], len(frequencies)))
        centred, points = x - x.mean(axis=-1, keepdims=True), 0
        for index, frequency in enumerate(frequencies):
            wavelet = morlet(sfreq, frequency, self.cycles, zero_mean=True)
            half = len(wavelet) // 2
            needed = next_fast_len(max(n + half, len(wavelet)))
            if not needed <= points < 1.25 * needed:  # Neighbours share the signal's transform.
                points, transform = needed, fft(centred, needed)
            response = ifft(transform * fft(wavelet, points))[..., half : half + n]
            out[..., index] = cut(response.real**2 + response.imag**2, length, length).mean(axis=-1)
        return frequencies, out


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Wavelet]
