"""Coherence from the channels' own transforms.

The transform is linear, so the residual y − βx needs none of its own: its cross-spectrum with x
is Sxy − βSxx, and its power is Syy − 2β·Re Sxy + β²Sxx.
"""

from typing import Any

import numpy as np

from .._kernels.jit import jit_sums


@jit_sums
def coherences(real: Any, imaginary: Any, beta: Any, bands: Any, out: Any) -> None:
    """Fill (bands, windows, channels, channels) from (windows, channels, segments, bins).

    `bands` holds each band's [first, last) bin.
    """
    windows, channels, segments, bins = real.shape
    power = np.empty((channels, bins))
    in_phase, lagged, value = np.empty(bins), np.empty(bins), np.empty(bins)
    for w in range(windows):
        a, b = real[w], imaginary[w]
        power[:] = 0
        for i in range(channels):
            for s in range(segments):
                for f in range(bins):
                    power[i, f] += a[i, s, f] ** 2 + b[i, s, f] ** 2
        for i in range(channels):
            for j in range(i + 1, channels):
                in_phase[:] = 0
                lagged[:] = 0
                for s in range(segments):
                    for f in range(bins):
                        in_phase[f] += a[i, s, f] * a[j, s, f] + b[i, s, f] * b[j, s, f]
                        lagged[f] += a[i, s, f] * b[j, s, f] - b[i, s, f] * a[j, s, f]
                value[:] = 0
                for x, y in ((i, j), (j, i)):
                    slope = beta[w, x, y]
                    for f in range(bins):
                        cross = in_phase[f] - slope * power[x, f]
                        rest = power[y, f] - slope * (in_phase[f] + cross)
                        value[f] += (cross**2 + lagged[f] ** 2) / (power[x, f] * rest)
                for band in range(len(bands)):
                    mean = value[bands[band, 0] : bands[band, 1]].mean() / 2
                    out[band, w, i, j] = out[band, w, j, i] = mean
