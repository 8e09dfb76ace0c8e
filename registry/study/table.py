"""Joining every recording's values into one tidy table."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...core import Array, Entry, Measure, Values
from ..measuring.worker import Measured
from ..spec.result_names import measure_names

KEYS = ["measure", "band", "level", "site", "site2", "statistic"]


class Table:
    """The values of a cohort. A variable is one combination of KEYS."""

    def __init__(
        self, measures: Sequence[Measure], entries: Sequence[Entry], results: Sequence[Measured]
    ) -> None:
        self.entries = entries
        self.names = measure_names(measures)
        self._measures = measures
        self._variables: dict[tuple[str, ...], int] = {}
        self._about: list[tuple[Any, ...]] = []
        self._known: dict[tuple[Any, ...], Any] = {}
        self._rows: list[tuple[Any, Array]] = []
        for result in results:
            measurements = {} if result.error else result.measurements
            blocks = [(at, block) for at, own in measurements.items() for block in own]
            columns = [np.empty(0, np.intp), *(self._columns(*block) for block in blocks)]
            values = [np.empty(0), *(_flat(block) for _, block in blocks)]
            self._rows.append((np.concatenate(columns), np.concatenate(values)))
        extra = ["family", "summarise", "baseline", "unit", "words", "summary"]
        self.variables = pd.DataFrame(self._about, columns=KEYS + extra)

    def _columns(self, position: int, block: Values) -> Any:
        """The variables of a block. Most recordings repeat the first one's."""
        layout = (position, block.part, block.band, block.level, block.sites, block.statistic)
        if layout not in self._known:
            name = self.names[position, block.part]
            measure = self._measures[position]
            parts = [] if block.part is None else [measure.parts()[block.part]]
            words = ": ".join([measure.label or measure.words(), *(part.words() for part in parts)])
            summary = " ".join(method.summary() for method in (measure, *parts))
            unit = measure.unit or "".join(getattr(part, "unit", "") for part in parts)
            unit = unit if block.baseline is None else "no unit"
            sites = [(site, "") for site in block.sites]
            if block.values.ndim == 2:
                pairs = zip(*_upper(len(sites)), strict=True)
                sites = [(block.sites[a], block.sites[b]) for a, b in pairs]
            keys = [(str(name), block.band, block.level, *site, block.statistic) for site in sites]
            for key in keys:
                if self._variables.setdefault(key, len(self._about)) == len(self._about):
                    self._about.append(
                        (*key, name.family, block.summarise, block.baseline, unit, words, summary)
                    )
            self._known[layout] = np.array([self._variables[key] for key in keys], np.intp)
        return self._known[layout]

    def tidy(self) -> pd.DataFrame:
        """A row for each recording and variable."""
        people = pd.DataFrame(
            [(entry.recording, entry.subject, entry.group) for entry in self.entries],
            columns=["recording", "subject", "group"],
        )
        owners = np.repeat(np.arange(len(people)), [len(values) for _, values in self._rows])
        columns, values = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        halves = people.take(owners), self.variables[KEYS].take(columns)
        table = pd.concat([half.reset_index(drop=True) for half in halves], axis=1)
        return table.assign(value=values)

    def wide(self, row: int) -> Array:
        """One recording's value of every variable."""
        values = np.full(len(self.variables), np.nan)
        values[self._rows[row][0]] = self._rows[row][1]
        return values


@cache
def _upper(size: int) -> tuple[Any, Any]:
    return np.triu_indices(size, 1)


def _flat(block: Values) -> Array:
    return block.values[_upper(len(block.sites))] if block.values.ndim == 2 else block.values
