"""Finding what is not signal in a recording as it was read, before a filter disguises it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import Array, DataError, Recording, warn
from .notes import some_of

PLAUSIBLE = (0.1, 5000)  # Microvolts: the typical channel's SD lies far inside this in any EEG.
FLAT_SECONDS = 0.5
FLAT_SAMPLES = 20


def screened(recording: Recording) -> Recording:
    """Mark flat and non-finite samples as missing, which costs every channel those epochs.

    A channel that lacks most of what the others have is dead instead, and is made wholly flat.
    """
    data, names = recording.data, np.array(recording.channels)
    length = max(FLAT_SAMPLES, round(FLAT_SECONDS * recording.sfreq))
    absent = np.array([~np.isfinite(row) | _in_flat_run(row, length) for row in data])
    if absent.any():
        present = (~absent).sum(axis=1)
        if not present.any():
            raise DataError("every channel is flat, or holds no numbers")
        dead = present < present.max() / 2
        lost = absent[~dead].any(axis=0)
        if lost.all():
            raise DataError("at every moment, some channel is flat or holds no number")
        data = np.where(lost, np.nan, data)
        data[dead] = 0
        if lost.any():
            warn(
                f"{lost.sum() / recording.sfreq:.3g} s are flat, NaN or infinite in "
                f"{some_of(names[absent.any(axis=1) & ~dead].tolist())}; the epochs that hold them "
                "are left out"
            )
        recording = replace(recording, data=data)
    if recording.flat.all():
        raise DataError("every channel is flat")
    if recording.flat.any():
        warn(f"flat channels, whose values are left empty: {', '.join(names[recording.flat])}")
    typical = np.median(
        [data[row, recording.finite].std() for row in np.flatnonzero(~recording.flat)]
    )
    if not PLAUSIBLE[0] < typical < PLAUSIBLE[1]:
        size = f"under {PLAUSIBLE[0]}" if typical <= PLAUSIBLE[0] else f"over {PLAUSIBLE[1]}"
        warn(f"an SD of {size} µV is implausible for EEG; check the unit")
    return recording


def _in_flat_run(row: Array, length: int) -> Any:
    flat = np.zeros(len(row), bool)
    runs = np.flatnonzero(np.diff(row[1:] == row[:-1], prepend=False, append=False)).reshape(-1, 2)
    for first, last in runs[runs[:, 1] - runs[:, 0] + 1 >= length]:
        flat[first : last + 1] = True
    return flat
