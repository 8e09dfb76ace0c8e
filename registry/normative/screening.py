"""Saying which recordings the norms cannot use."""

from collections.abc import Sequence
from typing import TypeVar

from ...core import warn
from ..execution.kept_warnings import by_note
from ..measuring.loading import Reading, refuse_if_none_left

R = TypeVar("R", bound=Reading)


def screened(readings: Sequence[R], only_eeg: bool) -> list[R]:
    """The same readings. With `only_eeg`, one that is not EEG gets that as its error."""
    for reading in readings if only_eeg else ():
        with reading.guarded():
            reading.require_eeg()
    refuse_if_none_left(readings)
    notes = {r.name: [f"left out: {r.error}"] if r.error else r.notes for r in readings}
    for line in by_note(notes):
        warn(line)
    return list(readings)
