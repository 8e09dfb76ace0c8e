import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from ...core import Entry, Method, Several, SpecError, SpecPath, hookimpl, unknown, warn
from ._on_disk import OnDisk, formats, table_remark

Labels = Several[Annotated[str, BeforeValidator(lambda x: str(x) if type(x) is int else x)]]


class Bids(OnDisk):
    """The EEG of a BIDS dataset, with its participants and sidecars.

    channels.tsv gives the channels' types, those that are bad, and any unit that the file lacks;
    events.tsv gives annotations; eeg.json gives the mains frequency; and a subject's sessions.tsv
    adds columns to those of participants.tsv. A subject's visits and runs are recordings of one
    subject.
    """

    name = "bids"
    references = ("Pernet et al. 2019, Sci Data 6:103",)
    reading_options = ("unit", "rename")

    path: SpecPath = Field(description="The dataset's folder.")
    task: Labels = Field((), description="The task or tasks; needed if there are several.")
    session: Labels = Field((), description="The visits to use; all, if empty.")
    run: Labels = Field((), description="The runs to use; all, if empty.")
    derivatives: bool | str = Field(
        False,
        description="Read a processed copy: a folder of derivatives/, or true for the only one.",
    )
    participants: SpecPath | None = Field(None, description="A table, if not participants.tsv.")
    group: str | None = Field(None, description="The table's column of group labels.")

    @property
    def _table(self) -> Path | None:
        usual = self.path / "participants.tsv"
        return self.participants or (usual if usual.exists() or self.group else None)

    def _root(self) -> Path:
        if not self.derivatives:
            return self.path
        found = _derivatives(self.path)
        if self.derivatives is True and len(found) == 1:
            return next(iter(found.values()))
        if self.derivatives not in found:
            raise SpecError(f"{self.path}: {unknown('derivatives', self.derivatives, found)}")
        return found[str(self.derivatives)]

    def entries(self) -> Sequence[Entry]:
        from ._cohort import file_names, participants

        if not (files := _files(self._root())):
            raise SpecError(
                f"{self._root()} holds no sub-*/eeg/sub-*_eeg file. Check `path`, which is "
                'relative to the spec, or use plugin = "files".'
            )
        for key in ("task", "session", "run"):
            present = {own[key] for own in files.values() if key in own}
            wanted = {_plain(label.removeprefix("ses-")): label for label in getattr(self, key)}
            for label in wanted.keys() - set(map(_plain, present)):
                raise SpecError(f"{self.path}: {unknown(key, wanted[label], present)}")
            if key == "task" and len(present) > 1 and not wanted:
                raise SpecError(
                    f"{self.path} has the tasks {', '.join(sorted(present))}. Choose under "
                    f'[source], as in task = "{_at_rest(present)}".'
                )
            if wanted:
                files = {f: own for f, own in files.items() if _plain(own.get(key, "")) in wanted}
        paths = dict(zip(file_names.names(list(files)), files, strict=True)) if files else {}
        people = {}
        if self._table and paths:
            ids = {name: [f"sub-{files[path]['subject']}"] for name, path in paths.items()}
            rows = participants.match(
                {own[0]: own for own in ids.values()}, self._table, None, self.group
            )
            people = {
                name: row._replace(covariates=row.covariates | _of_visit(paths[name]))
                for name, (subject,) in ids.items()
                if (row := rows.get(subject))
            }
        entries = self._entries(paths, people)
        for (subject, *_), count in Counter(
            tuple(own.get(key) for key in ("subject", "session", "task", "run", "acquisition"))
            for own in files.values()
        ).most_common(1):
            if count > 1:
                warn(f"sub-{subject} has {count} versions of one recording, which are averaged")
        return entries

    def remarks(self) -> Sequence[str]:
        files = _files(self._root()).values()
        said = [f"A BIDS dataset. {formats(self.entries())}", table_remark(self._table, self.group)]
        tasks, visits = (sorted({o[k] for o in files if k in o}) for k in ("task", "session"))
        if len(tasks) > 1:
            said.append(f"Of the tasks {', '.join(tasks)}, assumed {self.task[0]} to be rest.")
        if len(visits) > 1:
            said.append(f"The visits {', '.join(visits)} are averaged; `session` picks some.")
        if not self.derivatives and (copies := _derivatives(self.path)):
            setting = "true" if len(copies) == 1 else f'"{min(copies)}"'
            said.append(f"The raw files are used; derivatives = {setting} reads a processed copy.")
        return said

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        from ._cohort.participants import likely_group
        from ._cohort.spreadsheet import read_table

        if not isinstance(data, Path) or not data.is_dir() or not (files := _files(data)):
            return None
        found: dict[str, Any] = {"path": data}
        for root in (data.parent, data.parent.parent):
            if root / "derivatives" in (data, data.parent) and (root / "participants.tsv").exists():
                found = {"path": root, "derivatives": data.name}
        if len(tasks := {own["task"] for own in files.values() if "task" in own}) > 1:
            found["task"] = _at_rest(tasks)
        table = found["path"] / "participants.tsv"
        if table.exists() and (group := likely_group(read_table(table))):
            found["group"] = group
        return found

    @classmethod
    def example(cls, folder: Path) -> dict[str, Any]:
        import mne

        noise = np.random.default_rng(0).normal(0, 2e-5, (2, 1000))
        raw = mne.io.RawArray(noise, mne.create_info(["O1", "O2"], 100, "eeg"), verbose="error")
        (folder / "sub-01/eeg").mkdir(parents=True)
        raw.save(folder / "sub-01/eeg/sub-01_task-simulated_eeg.fif", verbose="error")
        return {"path": folder}


def _files(root: Path) -> dict[Path, dict[str, str]]:
    """Each recording, with its entities."""
    from ._cohort import file_names, search
    from ._formats import sidecars

    found = [*root.glob("sub-*/eeg/sub-*"), *root.glob("sub-*/ses-*/eeg/sub-*")]
    return {
        file: sidecars.entities(file)
        for file in sorted(found)
        if file_names.ending(file) and sidecars.is_bids(file) and not search.is_companion(file)
    }


def _derivatives(root: Path) -> dict[str, Path]:
    """The processed copies. Some datasets put their only one straight into derivatives/."""
    folders = (root / "derivatives", *sorted(root.glob("derivatives/*")))
    return {folder.name: folder for folder in folders if _files(folder)}


def _plain(label: str) -> str:
    return label.lstrip("0").casefold() or label[:1]


def _at_rest(tasks: set[str]) -> str:
    words = ("closed", "^(rest)?ec$", "rest(?!.*(open|eo$))", "rest", "")
    return next(task for word in words for task in sorted(tasks) if re.search(word, task, re.I))


def _of_visit(file: Path) -> dict[str, str]:
    """The columns of the subject's sessions.tsv, at this recording's visit."""
    from ._cohort.spreadsheet import read_table

    visit, subject = file.parents[1], file.parents[2]
    if not (table := subject / f"{subject.name}_sessions.tsv").exists():
        return {}
    columns, rows = read_table(table, may_be_empty=True)
    own = next((row for row in rows if row[0] == visit.name), [])
    return {key: value for key, value in zip(columns[1:], own[1:], strict=False) if value}


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Bids]
