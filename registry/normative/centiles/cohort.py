"""Some people's values, with what their norms may depend on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ....core import Array, Variable


class Member(NamedTuple):
    """One recording, or one row of a table."""

    recording: str
    subject: str
    group: str
    visit: str
    age: float
    sex: str
    centre: str
    samples: str
    """A hash, by which a recording is known again."""
    common_mode: float = np.nan
    seconds: float = np.nan
    """How much of it was clean."""


@dataclass(frozen=True, eq=False)
class Cohort:
    members: Sequence[Member]
    """A subject's recordings are in the order of their visits."""
    variables: tuple[Variable, ...]
    values: Array
    """(members, variables)"""
    halves: Array
    """(members, 2, variables): the same for the first and the second half of each recording."""
    spectra: Array

    def __len__(self) -> int:
        return len(self.members)

    def take(self, rows: Any) -> "Cohort":
        rows = np.arange(len(self))[rows]
        members = [self.members[row] for row in rows]
        return Cohort(
            members, self.variables, self.values[rows], self.halves[rows], self.spectra[rows]
        )

    def on(self, variables: Sequence[Variable]) -> "Cohort":
        """With those variables instead of its own. One that it lacks is empty."""
        own = {variable[:6]: at for at, variable in enumerate(self.variables)}
        columns = [own.get(variable[:6], -1) for variable in variables]
        values, halves = (
            np.concatenate([x, np.full((*x.shape[:-1], 1), np.nan)], axis=-1)[..., columns]
            for x in (self.values, self.halves)
        )
        return replace(self, variables=tuple(variables), values=values, halves=halves)

    def __add__(self, other: "Cohort") -> "Cohort":
        every = {variable[:6]: variable for variable in (*other.variables, *self.variables)}
        order = dict.fromkeys(variable[:6] for variable in (*self.variables, *other.variables))
        parts = [part.on([every[key] for key in order]) for part in (self, other)]
        arrays = ([getattr(part, key) for part in parts] for key in ("values", "halves", "spectra"))
        members = [*self.members, *other.members]
        return Cohort(members, parts[0].variables, *map(np.concatenate, arrays))

    def of_subjects(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, member in enumerate(self.members):
            rows.setdefault(member.subject, []).append(row)
        return rows

    @property
    def firsts(self) -> list[int]:
        """Each subject's first recording, which stands for them."""
        return [rows[0] for rows in self.of_subjects().values()]

    @property
    def retests(self) -> Any:
        """(subjects, 2): a first recording, and that of the next visit or else the next one."""

        def second(first: int, *later: int) -> int:
            others = (row for row in later if self.members[row].visit != self.members[first].visit)
            return next(others, later[0])

        pairs = [(rows[0], second(*rows)) for rows in self.of_subjects().values() if rows[1:]]
        return np.array(pairs, np.intp).reshape(-1, 2)
