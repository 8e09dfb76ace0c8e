"""Sums over time for every two analytic signals, a + ib, in single precision.

The Hilbert transform is linear, so the analytic signal of the residual y − βx is z_y − βz_x, and
no pair needs a transform of its own. The sign of sin(φx − φy) is that of Im(z_x·conj z_y), so no
phase is ever computed. Time is taken in blocks that stay in the nearest cache; each block's sum
is added in double precision, so long signals lose no digits.
"""

from typing import Any

import numpy as np

from ...core import Array
from .._kernels.elementary import log32
from .._kernels.jit import jit, jit_sums

BLOCK = 4096
STEADY = 1e-9  # A log envelope with less variance is constant, up to rounding.


@jit_sums
def _envelopes(a: Any, b: Any, beta: Any, out: Any) -> None:
    channels, n = a.shape
    own = np.empty((channels, n), np.float32)
    means, spreads = np.empty(channels, np.float32), np.empty(channels)
    for i in range(channels):
        total = squares = 0.0
        for t in range(n):
            own[i, t] = log32(a[i, t] * a[i, t] + b[i, t] * b[i, t])
        for t in range(n):
            total += own[i, t]
        means[i] = total / n
        for t in range(n):
            own[i, t] -= means[i]
            squares += own[i, t] * own[i, t]
        spreads[i] = squares if squares > STEADY * n else np.nan
    for i in range(channels):
        for j in range(channels):
            slope, centre = np.float32(beta[i, j]), means[j]
            if i == j or np.isnan(slope):
                continue
            total = squares = products = 0.0
            for start in range(0, n, BLOCK):
                s1 = s2 = s3 = np.float32(0)
                for t in range(np.uint64(start), np.uint64(min(start + BLOCK, n))):
                    real, imaginary = a[j, t] - slope * a[i, t], b[j, t] - slope * b[i, t]
                    value = log32(real * real + imaginary * imaginary) - centre
                    s1 += value
                    s2 += value * value
                    s3 += value * own[i, t]
                total += float(s1)
                squares += float(s2)
                products += float(s3)
            spread = squares - total * total / n
            if spread > STEADY * n:
                out[i, j] = products / np.sqrt(spread * spreads[i])


@jit  # Without fused multiply-adds, the two products of equal channels are exactly equal.
def _signs(a: Any, b: Any, out: Any) -> None:
    channels, n = a.shape
    for i in range(channels):
        for j in range(i + 1, channels):
            balance = np.int32(0)
            for t in range(n):
                ahead, behind = b[i, t] * a[j, t], a[i, t] * b[j, t]
                balance = np.int32(balance + np.int32(ahead > behind) - np.int32(ahead < behind))
            out[i, j] = out[j, i] = abs(balance) / n


@jit_sums
def _weighted_signs(a: Any, b: Any, out: Any) -> None:
    channels, n = a.shape
    for i in range(channels):
        for j in range(i + 1, channels):
            total = size = scale = 0.0
            for t in range(n):
                ahead, behind = np.float64(b[i, t]) * a[j, t], np.float64(a[i, t]) * b[j, t]
                total += ahead - behind
                size += abs(ahead - behind)
                scale += abs(ahead)
            if size > 1e-5 * scale:  # Otherwise no lag is left but rounding error.
                out[i, j] = out[j, i] = abs(total) / size


def _per_window(kernel: Any, real: Any, imaginary: Any, *more: Array) -> Array:
    windows, channels, _ = real.shape
    out = np.full((windows, channels, channels), np.nan)
    for arguments in zip(real, imaginary, *more, out, strict=True):
        kernel(*(np.require(x, requirements=["C", "W"]) for x in arguments))
    return out


def envelope_correlations(real: Any, imaginary: Any, beta: Array) -> Array:
    """[w, i, j] correlates the log envelope of i with that of j less β[w, i, j] times i."""
    return _per_window(_envelopes, real, imaginary, beta)


def phase_lag_indices(real: Any, imaginary: Any) -> Array:
    return _per_window(_signs, real, imaginary)


def weighted_phase_lag_indices(real: Any, imaginary: Any) -> Array:
    return _per_window(_weighted_signs, real, imaginary)
