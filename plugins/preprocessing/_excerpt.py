"""A filtered sample of a recording, small enough to learn from however long that is."""

import numpy as np

from ...core import Array, Recording
from .._kernels.filters import bandpass

PIECE = 30  # Seconds.
SHORTEST = 2


def excerpt(recording: Recording, seconds: float) -> tuple[list[Array], float]:
    """Evenly spread pieces of the EEG and auxiliary rows, within 1-40 Hz; and their rate."""
    sfreq, rows = recording.sfreq, [*recording.data, *recording.auxiliary.values()]
    pieces = [
        (edges[at], edges[at + 1])
        for a, b in recording.unbroken()
        if b - a >= SHORTEST * sfreq
        for edges in [np.linspace(a, b, 1 + max(1, round((b - a) / sfreq / PIECE))).astype(int)]
        for at in range(len(edges) - 1)
    ]
    total = sum(b - a for a, b in pieces) / sfreq
    count = min(len(pieces), int(np.ceil(len(pieces) * seconds / total))) if pieces else 0
    step, high = max(1, int(sfreq // 100)), 40 if sfreq > 100 else None
    chosen = (pieces[at] for at in np.linspace(0, len(pieces) - 1, count).round().astype(int))
    cut = (np.nan_to_num([row[a:b] for row in rows], posinf=0, neginf=0) for a, b in chosen)
    centred = (x - x.mean(axis=1, keepdims=True) for x in cut)
    return [bandpass(x, sfreq, 1, high)[:, ::step].copy() for x in centred], sfreq / step
