"""The artefact within a component's course, so that the EEG which it also holds can stay."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter
from scipy.signal import butter, find_peaks, sosfiltfilt

from ...core import Array

BEAT = (0.2, 0.45)  # Seconds before and after the R wave: from the P wave to the end of T.


def within(x: Array, sfreq: float, low: float, high: float) -> Array:
    edges = [min(low, 0.3 * sfreq), min(high, 0.45 * sfreq)]
    sections = butter(2, edges, "bandpass", fs=sfreq, output="sos")
    return np.asarray(sosfiltfilt(sections, x, padlen=min(15, x.shape[-1] - 1)))


def robust_sd(x: Array) -> float:
    return float(np.median(abs(x)) / 0.6745)


def slow_part(course: Array, sfreq: float) -> Array:
    """What lies under about 6 Hz: all there is to an eye movement."""
    return np.asarray(gaussian_filter1d(course - course.mean(), 0.02 * sfreq))


def excursions(course: Array, sfreq: float) -> Array:
    """The blinks alone: what rises above the line between the two ends of each."""
    time, step = np.arange(len(course)), max(1, int(sfreq // 25))
    smooth = slow_part(course, sfreq)
    level = median_filter(smooth[::step], round(1.5 * sfreq / step) | 1, mode="reflect")
    above = smooth - np.interp(time, time[::step], level)
    during = maximum_filter1d(abs(above) > 4.5 * robust_sd(above), round(0.2 * sfreq) | 1)
    if during.all():
        return np.asarray(above)
    line = np.interp(time, time[~during], smooth[~during])
    return np.where(during, course - course.mean() - line, 0)


def peaks(sharp: Array, sfreq: float) -> Any:
    """The samples of the R waves, in a course that is filtered to 8-30 Hz."""
    upright = sharp * np.sign((sharp * sharp) @ sharp)
    height = max(2.5 * robust_sd(sharp), np.quantile(upright, 0.995) / 2)
    return find_peaks(upright, height=height, distance=max(1, 0.35 * sfreq))[0]


def remove_beats(data: Array, beats: Any, sfreq: float, usable: Any) -> None:
    """Subtract each channel's mean heartbeat at every beat, in place."""
    usual = np.median(np.diff(beats)) / sfreq
    before, after = (round(side * sfreq * min(1, usual / sum(BEAT))) for side in BEAT)
    at = beats[:, None] + np.arange(-before, after)
    at = at[(at[:, 0] >= 0) & (at[:, -1] < data.shape[1])]
    at = at[usable[at].all(axis=1)]
    ends = max(1, at.shape[1] // 10)
    for row in data if len(at) >= 10 else ():
        beat = row[at].mean(axis=0)
        beat -= np.linspace(beat[:ends].mean(), beat[-ends:].mean(), len(beat))
        row -= np.bincount(at.ravel(), np.tile(beat, len(at)), len(row))
