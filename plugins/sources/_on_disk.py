"""What the sources that read files share."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from ...core import Entry, Recording, Source

if TYPE_CHECKING:
    from ._formats.contents import Options


class OnDisk(Source):
    unit: Literal["uV", "mV", "V"] | None = Field(
        None, description="The unit of channels that state none."
    )
    rename: dict[str, str] = Field(
        {}, description="Labels to use as EEG, each with its name, such as { Ch1 = 'Fp1' }."
    )

    def _entries(self, paths: Mapping[str, Path]) -> list[Entry]:
        """Each recording as a subject of its own, with nothing of the design."""
        from ._formats.contents import Options

        options = Options(**{key: getattr(self, key) for key in self.reading_options})
        return [
            Entry(name, name, partial(_read, path, options), path=path)
            for name, path in paths.items()
        ]


def _read(path: Path, options: "Options") -> Recording:
    from ._formats.any_format import read

    return read(path, options)


def formats(entries: Sequence[Entry]) -> str:
    from ._cohort.file_names import FORMATS, ending

    names = (FORMATS.get(ending(e.path), "a text file per channel") for e in entries if e.path)
    return f"Format: {', '.join(sorted(set(names)))}."


def table_remark(table: Path | None, group: str | None) -> str:
    if not table:
        return "No participants table was found."
    groups = f"its column {group!r} to hold" if group else "none of its columns looks like"
    return f"Assumed {table.name} to list the participants, and {groups} the groups."
