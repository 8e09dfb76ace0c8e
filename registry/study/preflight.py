"""What can be refused from a source's list alone, before any recording is read."""

from collections import Counter
from collections.abc import Sequence

from ...core import Entry, SpecError, warn
from ..spec import RunSpec
from . import covariates
from .subjects import compared_groups, is_under


def list_entries(spec: RunSpec) -> Sequence[Entry]:
    entries = spec.source.entries()
    counts = Counter(entry.recording for entry in entries)
    if not counts:
        raise SpecError(f"the source {spec.source.name} has no recordings. Check its parameters.")
    if twice := [name for name, count in counts.items() if count > 1]:
        raise SpecError(f"two recordings are called {twice[0]!r}. Rename one.")
    return entries


def _warn_if_circular(spec: RunSpec) -> None:
    if spec.statistics and spec.told_groups:
        warn(
            f"{spec.told_groups} is fitted to each group, so its values depend on the labels that "
            "are tested: its p-values and AUCs describe, and are no evidence"
        )


def check_against_subjects(spec: RunSpec, entries: Sequence[Entry]) -> list[str]:
    """Refuse what the participants table rules out, before anything is read. Gives the groups."""
    order = compared_groups(spec.statistics, entries)
    for test in spec.statistics.test if spec.statistics else ():
        for name in test.columns():
            covariates.coded(entries, name)
        for word in test.conditions() or ():
            if not any(is_under(entry.recording, word) for entry in entries):
                raise SpecError(
                    f"{test.name}: no recording's name has the word {word!r}. Check it."
                )
    _warn_if_circular(spec)
    return order
