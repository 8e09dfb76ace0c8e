"""The band-pass filter that preprocessing and the band-limited measures share."""

from functools import lru_cache

import numpy as np

from ...core import Array


@lru_cache(64)
def taps(sfreq: float, low: float | None, high: float | None) -> Array:
    """MNE's default zero-phase Hamming FIR filter."""
    from mne.filter import create_filter

    return np.asarray(create_filter(None, sfreq, low or None, high, verbose="error"))


def bandpass(x: Array, sfreq: float, low: float | None, high: float | None) -> Array:
    """Along the last axis, as MNE's filter_data, which designs the filter anew at every call."""
    from scipy.signal import oaconvolve

    kernel, n = taps(sfreq, low, high), x.shape[-1]
    half, rows = len(kernel) // 2, [(0, 0)] * (x.ndim - 1)
    mirrored = min(half, n - 1)  # Beyond one mirror image come zeros.
    padded = np.pad(x, [*rows, (mirrored, mirrored)], "reflect", reflect_type="odd")
    whole = oaconvolve(padded, kernel.reshape((1,) * len(rows) + (-1,)), axes=-1)
    return np.asarray(whole[..., half + mirrored : half + mirrored + n])
