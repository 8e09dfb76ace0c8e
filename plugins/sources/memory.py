from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ...core import Entry, Method, Source, SpecError, hookimpl, unknown


class Memory(Source):
    """MNE Raw or Epochs objects that are already in memory; for use from Python.

    The objects are never changed. Each epoch of an Epochs object is a clean stretch of its own.
    """

    name = "memory"
    reading_options = ("rename",)

    recordings: dict[str, Any] = Field(
        min_length=1, description="One object, a list, or a dict from names to objects."
    )
    groups: dict[str, str] = Field({}, description="Each recording's group, by name.")
    subjects: dict[str, str] = Field({}, description="Its subject, where that is not its name.")
    visits: dict[str, str] = Field({}, description="Its visit.")
    conditions: dict[str, str] = Field({}, description="Its condition, such as eyes closed.")
    centres: dict[str, str] = Field({}, description="The centre that recorded it.")
    covariates: dict[str, dict[str, Any]] = Field(
        {}, description='Its cells of a participants table, such as {"Age": 71}.'
    )
    rename: dict[str, str] = Field({}, description="Labels to use as EEG, each with its name.")

    @field_validator("recordings", mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        named = _by_name(given)
        if not all(map(_is_mne, named.values())):
            raise SpecError("give MNE Raw or Epochs objects")
        return named

    @field_validator("visits", "centres", mode="before")
    @classmethod
    def _numbers_as_text(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {k: _cell(v) if isinstance(v, Real) else v for k, v in given.items()}

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        labels = (self.groups, self.subjects, self.visits, self.conditions, self.centres)
        for name in chain(*labels, self.covariates):
            if name not in self.recordings:
                raise unknown("recording", name, self.recordings)
        return self

    def entries(self) -> Sequence[Entry]:
        from ._formats.from_mne import to_recording

        return [
            Entry(
                name,
                self.subjects.get(name, name),
                partial(to_recording, instance, self.rename),
                self.groups.get(name, ""),
                {key: _cell(value) for key, value in self.covariates.get(name, {}).items()},
                visit=self.visits.get(name, ""),
                condition=self.conditions.get(name, ""),
                centre=self.centres.get(name, ""),
            )
            for name, instance in self.recordings.items()
        ]

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        named = _by_name(data)
        return {"recordings": named} if named and all(map(_is_mne, named.values())) else None

    @classmethod
    def example(cls, folder: Path) -> dict[str, Any]:
        import mne

        noise = np.random.default_rng(0).normal(0, 2e-5, (3, 2, 500))
        info = mne.create_info(["Fz", "Cz"], 100, "eeg")
        return {"recordings": mne.EpochsArray(noise, info, verbose="error")}


def _by_name(given: object) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    listed = given if isinstance(given, list | tuple) else [given]
    return {f"recording-{number}": item for number, item in enumerate(listed, 1)}


def _cell(value: object) -> str:
    """As a table would hold it: empty where Python, NumPy or pandas has no value."""
    return "" if str(value) in ("None", "nan", "<NA>", "NaT") else str(value)


def _is_mne(item: object) -> bool:
    return any(base.__name__ in ("BaseRaw", "BaseEpochs") for base in type(item).__mro__)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Memory]
