"""Opening a file of norms, and replacing one without losing anything."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from ...core import EegplugError, SpecError
from ..execution.kept_warnings import kept_and_shown
from ..execution.npz_archive import unpack
from ..execution.output_folder import write_atomically
from .aguilar import database as aguilar
from .centiles import database as centiles
from .stored import KIND

AnyDatabase = aguilar.Database | centiles.CentileDatabase


def load(path: str | os.PathLike[str]) -> AnyDatabase:
    """Open a normative database."""
    if not Path(path).is_file():
        raise SpecError(f"{path} is no file. Give one that `eegplug norms build` wrote.")
    try:
        head, arrays = unpack(Path(path))
        if head["kind"] != KIND:
            raise ValueError(head["kind"])
        if (version := head["format_version"]) > centiles.FORMAT_VERSION:
            raise EegplugError(f"{path} has format {version}, from a newer eegplug. Upgrade.")
        if version == aguilar.FORMAT_VERSION:
            return aguilar.unpacked(head, arrays)
        return centiles.unpacked(head, arrays)
    except (ValueError, KeyError, TypeError):
        raise EegplugError(
            f"{path} is damaged, or is no normative database. Restore a copy, or build it again."
        ) from None


def report_of(file: Path) -> Path:
    return file.with_name(f"{file.name.removesuffix('.npz')}.html")


@contextmanager
def writing(file: Path) -> Iterator[list[str]]:
    """Hold the file against other writers, and keep the warnings for its report."""
    if file.exists():
        try:
            load(file)
        except EegplugError as error:
            raise SpecError(
                f"{error} It is left as it is: remove it, or choose another file."
            ) from None
    if (report := report_of(file)).exists() and KIND.encode() not in report.read_bytes():
        raise SpecError(f"{report} is not a report of norms. Move it away, or choose another file.")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(file.with_name(f".{file.name}.lock"), timeout=0), kept_and_shown() as notes:
            yield notes
    except Timeout:
        raise EegplugError(f"another command is writing {file}. Wait for it.") from None


def refuse_to_lose(file: Path, samples: Collection[str], lacking: str) -> None:
    """SpecError if `file` holds norms that recordings with these hashes cannot stand in for."""
    if file.exists():
        people = load(file).people
        if lost := sum(person.samples not in samples for person in people):
            raise SpecError(f"{file} holds {lost} recordings that {lacking}. Choose another file.")
        if samples and not people:
            raise SpecError(f"{file} holds published norms. Choose another file.")


def store(database: AnyDatabase, page: str, file: Path) -> None:
    for path, content in ((file, database.content()), (report_of(file), page.encode())):
        write_atomically(path, partial(Path.write_bytes, data=content))
