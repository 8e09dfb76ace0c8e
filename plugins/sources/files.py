from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...core import Entry, Method, Several, SpecError, SpecPath, hookimpl
from ._on_disk import OnDisk, formats, table_remark


class Files(OnDisk):
    """Recordings as EEG, MATLAB, NumPy or text files, with an optional participants table.

    EDF, BDF, GDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst, Nicolet and the other formats
    of MNE; .mat, .npy and .npz; CSV, TSV and TXT, or a folder with such a file for each channel.
    Channel labels are brought to their standard spelling, and channels that are not EEG are left
    out and listed. A recording belongs to the row whose id is its name, the leading words of its
    name or one of its folders; sub-001, 001 and 1 are the same id.
    """

    name = "files"
    reading_options = ("unit", "rename", "sfreq", "channels", "variable", "axes")

    path: SpecPath = Field(description='A file, a folder, or a pattern such as "data/*.edf".')
    participants: SpecPath | None = Field(None, description="A CSV, TSV or xlsx table.")
    group: str | None = Field(None, description="The table's column of group labels.")
    subject: str | None = Field(None, description="Its column of ids, if that is not obvious.")
    group_folder: int | None = Field(
        None,
        ge=1,
        description="The level of folders that names the groups; 1 is the first that differs.",
    )
    sfreq: float | None = Field(
        None, ge=1, le=1e6, description="The rate in Hz of arrays and text that state none."
    )
    channels: tuple[str, ...] = Field(
        (), description="The labels, in order, of arrays and text that have none."
    )
    variable: str | None = Field(None, description="The EEG's variable in .mat and .npz files.")
    axes: Several[Literal["epochs", "channels", "samples"]] = Field(
        (), description="What an array's axes are, if they are not recognised."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.group or self.subject) and not self.participants:
            raise SpecError("`group` and `subject` name columns of a table; add `participants`")
        if self.group and self.group_folder:
            raise SpecError("`group` and `group_folder` both give the groups; keep one")
        if self.axes and not {"channels", "samples"} <= set(self.axes):
            raise SpecError('`axes` needs "channels" and "samples"')
        return self

    def entries(self) -> Sequence[Entry]:
        from ._cohort import file_names, folders, participants, search

        paths = search.find(self.path, self.participants)
        if not paths:
            raise SpecError(
                f"no recordings at {self.path}. Check `path`, which is relative to the spec. "
                f"Recordings end in {', '.join(file_names.FORMATS)}."
            )
        parts = file_names.parts(paths)
        people = folders.people(parts, self.group_folder) if self.group_folder else {}
        if self.participants:
            rows = participants.match(parts, self.participants, self.subject, self.group)
            people |= {
                name: row._replace(group=people.get(name, row).group) for name, row in rows.items()
            }
        return self._entries(dict(zip(parts, paths, strict=True)), people)

    def remarks(self) -> Sequence[str]:
        entries = self.entries()
        said = [formats(entries), table_remark(self.participants, self.group)]
        if self.group_folder:
            groups = ", ".join(sorted({entry.group for entry in entries}))
            said.append(f"Assumed the folders {groups} to be the groups.")
        return said

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        from ._cohort import file_names, folders, participants, search, spreadsheet

        if not isinstance(data, Path) or not (paths := search.find(data)):
            return None
        found: dict[str, Any] = {"path": data}
        if not data.is_dir() or data == paths[0]:
            return found
        endings, parts = {file_names.ending(path) for path in paths}, file_names.parts(paths)
        if len(endings) == 1 and all(path.parent == data and path.is_file() for path in paths):
            pattern = data / f"*{endings.pop()}"
            found["path"] = pattern if search.find(pattern) == paths else data
        if table := participants.likely_table(data, parts, set(paths)):
            found["participants"] = table
            if group := participants.likely_group(spreadsheet.read_table(table)):
                found["group"] = group
        if "group" not in found and (level := folders.likely_level(parts)):
            found["group_folder"] = level
        return found

    @classmethod
    def example(cls, folder: Path) -> dict[str, Any]:
        noise = np.random.default_rng(0).normal(0, 20, (2, 1000))
        np.savez(folder / "simulated.npz", data=noise, sfreq=100, channels=["O1", "O2"], unit="uV")
        return {"path": folder}


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Files]
