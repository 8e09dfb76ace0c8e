"""From recordings to subjects, who are the unit of every test."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import Array, Entry, SpecError, mean_defined, unknown, warn
from ..measuring.worker import Measured
from ..spec import Statistics
from .table import Table

_CONTROL = re.compile(r"c|hc|cn|nc|h|cu|ctl|ctrl|con|0|(healthy.?)?controls?|healthy|normal", re.I)


def group_order(groups: Sequence[str]) -> list[str]:
    """The distinct labels: one that reads like "control" first, then the rest by name."""
    return sorted(set(groups) - {""}, key=lambda group: (not _CONTROL.fullmatch(group), group))


def compared_groups(statistics: Statistics | None, entries: Sequence[Entry]) -> list[str]:
    """The groups in order, the reference first. SpecError if they cannot be compared."""
    group_of: dict[str, str] = {}
    for entry in entries:
        if group_of.setdefault(entry.subject, entry.group) != entry.group:
            raise SpecError(f"subject {entry.subject!r} has recordings in two groups. Give it one.")
    present = group_order(list(group_of.values()))
    if statistics is None:
        return present
    if len(present) < 2 and any(test.compares != "within" for test in statistics.test):
        raise SpecError(
            f"[statistics] needs two groups, and the source gives {len(present)}. Name the "
            "participants table and its group column under [source], or remove [statistics]."
        )
    spelling = {group.casefold(): group for group in present}
    for group in statistics.groups or ():
        if group.casefold() not in spelling:
            raise SpecError(f"statistics.groups: {unknown('group', group, present)}")
    return list(dict.fromkeys(spelling[g.casefold()] for g in statistics.groups or present))


def duplicates(results: Sequence[Measured]) -> dict[str, str]:
    """For each recording that repeats another's samples, the first to have them."""
    first: dict[str, str] = {}
    originals = {
        r.name: first.setdefault(r.hashes["samples"], r.name) for r in results if not r.error
    }
    return {name: original for name, original in originals.items() if name != original}


@dataclass(frozen=True)
class Subjects:
    """Each subject's mean over their recordings, for the variables that groups are compared on."""

    variables: pd.DataFrame
    values: Array
    """(subjects, variables)"""
    entries: Sequence[Entry]
    """Each subject's first recording."""
    order: Sequence[str]
    """The groups, the reference first."""

    table: Table
    rows: Sequence[Sequence[int]]
    """Each subject's recordings, as rows of the table."""

    def under(self, condition: str) -> Array:
        """The values, from only the recordings that have that word in their name."""
        names = [entry.recording for entry in self.table.entries]
        return _means(
            self.table, [[r for r in own if is_under(names[r], condition)] for own in self.rows]
        )

    def of(self, group: str) -> Array:
        return self.values[[entry.group == group for entry in self.entries]]

    @property
    def sizes(self) -> Mapping[str, int]:
        return Counter(entry.group for entry in self.entries)


def is_under(recording: str, condition: str) -> bool:
    return bool(re.search(rf"(?<![^\W_]){re.escape(condition)}(?![^\W_])", recording, re.I))


def _means(table: Table, rows: Sequence[Sequence[int]]) -> Array:
    kept = table.variables["summarise"].to_numpy(bool)
    stacks = (
        np.reshape([table.wide(row)[kept] for row in own], (len(own), kept.sum())) for own in rows
    )
    return np.reshape([mean_defined(stack) for stack in stacks], (len(rows), kept.sum()))


def subjects_of(table: Table, results: Sequence[Measured], order: Sequence[str]) -> Subjects:
    """Samples that occur twice count once, or not at all if their groups disagree."""
    entries = {entry.recording: entry for entry in table.entries}
    repeats = duplicates(results)
    disputed = {
        first for name, first in repeats.items() if entries[name].group != entries[first].group
    }
    for name, first in repeats.items():
        fate = "their groups differ, so neither is" if first in disputed else "only the first is"
        warn(f"{first} and {name} have identical samples; {fate} used to compare groups")
    rows = defaultdict(list)
    for row, (entry, result) in enumerate(zip(table.entries, results, strict=True)):
        if not result.error and entry.recording not in repeats and entry.recording not in disputed:
            rows[entry.subject].append(row)
    kept = table.variables["summarise"].to_numpy(bool)
    firsts = [table.entries[own[0]] for own in rows.values()]
    return Subjects(
        table.variables[kept].reset_index(drop=True),
        _means(table, list(rows.values())),
        firsts,
        [group for group in order if any(entry.group == group for entry in firsts)],
        table,
        list(rows.values()),
    )
