"""Checking a spec against its recordings, without computing a measure."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..core import Entry
from .pool import tracked
from .quality import warn_of
from .reading import Reading, check, read, refuse_if_none_left
from .runner import list_entries
from .spec import RunSpec, SpecLike, load_spec
from .subjects import compared_groups


@dataclass(frozen=True)
class Survey:
    """A valid spec, and what its source holds."""

    spec: RunSpec
    entries: Sequence[Entry]
    groups: Sequence[str]
    excluded: dict[str, str]
    """Each recording that a run would leave out, with the reason."""


def validate(spec: SpecLike, *, progress: bool = False) -> Survey:
    """Validate a spec, read each recording, and warn of whatever a run would meet."""
    spec = load_spec(spec)
    entries = list_entries(spec)
    groups = compared_groups(spec.statistics, entries)
    readings = read_all(entries, spec, progress)
    warn_of(readings)
    return Survey(spec, entries, groups, {r.name: str(r.error) for r in readings if r.error})


def read_all(entries: Sequence[Entry], spec: RunSpec | None, progress: bool) -> list[Reading]:
    readings = []
    for entry in tracked(entries, len(entries), "Reading", progress):
        readings.append(reading := Reading(entry.recording))
        with reading.guarded():
            layout = read(entry, reading).layout
            if spec:
                reading.layout = check(layout, spec.preprocess, spec.epochs.seconds, spec.measures)
    refuse_if_none_left(readings)
    return readings
