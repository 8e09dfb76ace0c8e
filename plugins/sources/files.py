from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...core import Entry, Method, Recording, Source, SpecError, SpecPath, hookimpl


class Files(Source):
    """Recordings in any format that MNE reads, with an optional participants table.

    EDF, BDF, GDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst, Nicolet and others. Channel
    labels are brought to their standard spelling, and channels that are not EEG are left out
    and listed. A recording belongs to the row whose id is its name, the leading words of its
    name or one of its folders; sub-001, 001 and 1 are the same id.
    """

    name = "files"
    reading_options = ("unit", "rename")

    path: SpecPath = Field(description='A file, a folder, or a pattern such as "data/*.edf".')
    participants: SpecPath | None = Field(None, description="A CSV, TSV or xlsx table.")
    group: str | None = Field(None, description="The table's column of group labels.")
    subject: str | None = Field(None, description="Its column of ids, if that is not obvious.")
    unit: Literal["uV", "mV", "V"] | None = Field(
        None, description="The unit of EDF and BDF channels that state none."
    )
    rename: dict[str, str] = Field(
        {}, description="Labels to use as EEG, each with its name, such as { Ch1 = 'Fp1' }."
    )

    @model_validator(mode="after")
    def _columns_need_a_table(self) -> Self:
        if (self.group or self.subject) and not self.participants:
            raise SpecError("`group` and `subject` name columns of a table; add `participants`")
        return self

    def entries(self) -> Sequence[Entry]:
        from . import _participants, _paths

        paths = _paths.find(self.path)
        if not paths:
            raise SpecError(
                f"no recordings at {self.path}. Check `path`, which is relative to the spec. "
                f"Recordings end in {', '.join(_paths.ENDINGS)}."
            )
        names = _paths.names(paths)
        parts: dict[str, Sequence[str]] = {
            name: (*folders, _paths.stem(path))
            for name, path, folders in zip(
                names, paths, _paths.below_common_folder(paths), strict=True
            )
        }
        people = {}
        if self.participants:
            people = _participants.match(parts, self.participants, self.subject, self.group)
        entries = []
        for name, path in zip(names, paths, strict=True):
            unlisted = _participants.Person(_participants.subject_in(name), "", {})
            subject, group, covariates = people.get(name, unlisted)
            load = partial(_read, path, self.rename, self.unit)
            entries.append(Entry(name, subject, load, group, covariates, path))
        return entries

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        from . import _participants, _paths, _table

        if not isinstance(data, Path) or not (paths := _paths.find(data)):
            return None
        found: dict[str, Any] = {"path": data}
        if data.is_dir() and data != paths[0]:
            if len(endings := {_paths.ending(path) for path in paths}) == 1:
                flat = all(path.parent == data for path in paths)
                found["path"] = data / f"*{endings.pop()}" if flat else data
            if table := _participants.find_table(data):
                found["participants"] = table
                if group := _participants.likely_group(_table.read_table(table)):
                    found["group"] = group
        return found

    @classmethod
    def example(cls, folder: Path) -> dict[str, Any]:
        import mne

        noise = np.random.default_rng(0).normal(0, 2e-5, (2, 1000))
        raw = mne.io.RawArray(noise, mne.create_info(["O1", "O2"], 100, "eeg"), verbose="error")
        raw.save(folder / "simulated_raw.fif", verbose="error")
        return {"path": folder}


def _read(path: Path, rename: Mapping[str, str], unit: str | None) -> Recording:
    from ._read import read

    return read(path, rename, unit)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Files]
