"""Cutting signals into segments, and the power of chosen frequencies."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core import Array, SpecError


def cut(x: Array, length: int, step: int) -> Array:
    """A view of (..., samples) as (..., segments, length). A remainder is dropped."""
    if not 2 <= length <= x.shape[-1]:
        raise SpecError(
            f"a segment must have from 2 to the signal's {x.shape[-1]} samples, not {length}. "
            "Change its length, or that of the epochs"
        )
    return sliding_window_view(x, length, axis=-1)[..., :: max(step, 1), :]


def bins_within(band: tuple[float, float], points: int, sfreq: float) -> slice:
    """The bins of a real transform with low ≤ f ≤ high, forgiving the rounding of f."""
    first = int(np.ceil(band[0] * points / sfreq - 1e-9))
    last = min(points // 2, int(np.floor(band[1] * points / sfreq + 1e-9)))
    return slice(first, max(first, last + 1))


@lru_cache(8)
def _waves(length: int, points: int, first: int, last: int) -> tuple[Array, Array]:
    angles = 2 * np.pi / points * np.outer(np.arange(length), np.arange(first, last))
    return np.cos(angles), np.sin(angles)


def power(
    segments: Array, points: int, sfreq: float, band: tuple[float, float]
) -> tuple[Array, Array]:
    """The frequencies within `band`, and |FFT of length `points`|² there."""
    kept = bins_within(band, points, sfreq)
    bins, length = np.arange(kept.start, kept.stop), segments.shape[-1]
    if 0 < len(bins) <= 64:
        # For a few bins, a matrix product beats an FFT of an awkward length.
        rows = segments.reshape(-1, length)
        squares, sines = (rows @ basis for basis in _waves(length, points, kept.start, kept.stop))
        squares *= squares
        squares += np.square(sines, out=sines)
        return bins * sfreq / points, squares.reshape(*segments.shape[:-1], len(bins))
    transform = np.fft.rfft(segments, points)[..., kept]
    return bins * sfreq / points, transform.real**2 + transform.imag**2
