"""Samples in a form that a page can hold: slow enough, whole numbers, and compressed."""

import base64
import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

from ...core import Array, Recording
from ...core.recording import runs

RATE = 190
"""The rate is divided by a whole number, down to this. With less, mains hum seems to beat."""
STEP = 0.25  # µV
DRIFT = 0.1  # Hz. Below the cleaning's filter, so that "before" never shows less than "after".
MOST_SAMPLES = 40_000_000
"""Of one set of traces. A browser gets slow with more, so a larger set gets a lower rate."""


def packed(rows: Array, sfreq: float, start: float, names: Sequence[str]) -> dict[str, Any]:
    """Each row's differences, modulo 2¹⁶, with all the low bytes before the high ones."""
    divisor = max(1, int(sfreq // RATE), -(-rows.size // MOST_SAMPLES))
    parts, length = [], 0
    for row in rows:
        x = np.nan_to_num(row, posinf=0, neginf=0)
        x = resample_poly(x, 1, divisor) if divisor > 1 else x
        steps = np.diff((x / STEP).round().clip(-32767, 32767).astype("<i2"), prepend=np.int16(0))
        parts.append(steps.view(np.uint8).reshape(-1, 2).T.tobytes())
        length = len(x)
    return {
        "names": list(names),
        "rate": sfreq / divisor,
        "start": start,
        "length": length,
        "step": STEP,
        "samples": base64.b64encode(zlib.compress(b"".join(parts), 1)).decode(),
    }


def without_drift(recording: Recording, rows: Array) -> Array:
    """Offsets would put a raw channel off the screen. Nothing is filtered across a break."""
    sections = butter(
        2, min(DRIFT, recording.sfreq / 4), "highpass", fs=recording.sfreq, output="sos"
    )
    edges = np.unique([0, *np.ravel(recording.spans), rows.shape[1]]).astype(int).tolist()
    shown = np.zeros(rows.shape)
    for a, b in runs(recording.finite, list(pairwise(edges))):
        x = np.nan_to_num(rows[:, a:b], posinf=0, neginf=0)
        shown[:, a:b] = sosfiltfilt(
            sections, x, padtype="even", padlen=min(b - a - 1, round(20 * recording.sfreq))
        )
    return shown
