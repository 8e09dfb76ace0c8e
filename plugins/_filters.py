"""The band-pass filter that preprocessing and the band-limited measures share."""

import numpy as np

from ..core import Array


def bandpass(x: Array, sfreq: float, low: float | None, high: float | None) -> Array:
    """MNE's default zero-phase Hamming FIR filter, along the last axis."""
    from mne.filter import filter_data

    return np.asarray(filter_data(x, sfreq, low or None, high, verbose="error"))
