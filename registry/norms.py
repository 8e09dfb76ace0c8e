"""The normative database: build it, add to it, validate it, and compare people against it."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..core import DataError, EegplugError, SpecError, unknown, warn
from .catalogue.building import in_scope
from .execution.kept_warnings import kept_and_shown
from .execution.output_folder import publish_pages, write_atomically
from .execution.pool import Pool
from .measuring.new_recordings import matched, origin
from .normative.comparing import Comparison, Deviation, compared, other_reference
from .normative.database import Database, Validated, fitted, leave_one_out, load
from .normative.people import Person, examine_all
from .report import norms_pages
from .spec import Norms, SpecLike, load_spec
from .study.preflight import listed

__all__ = [
    "Comparison",
    "Database",
    "Deviation",
    "Validated",
    "add",
    "build",
    "compare",
    "load",
    "validate",
]

File = str | os.PathLike[str]


def build(
    spec: SpecLike,
    out: File,
    *,
    jobs: int | None = None,
    progress: bool = False,
    scheduler: Any = None,
) -> Database:
    """Build norms into the file `out`, with a report beside it that ends in .html."""
    spec = load_spec(spec)
    if not spec.measures or spec.harmonise:
        raise SpecError(
            "norms are built from recordings, as they were measured. Give a source of recordings, "
            "and no [harmonise]."
        )
    with in_scope():
        settings = spec.norms or Norms()
    spec = spec.model_copy(update={"norms": settings})
    entries = listed(spec).entries
    groups = {entry.group.casefold(): entry.group for entry in entries if entry.group}
    for group in settings.groups or ():
        if group.casefold() not in groups:
            raise SpecError(f"norms.groups: {unknown('group', group, groups.values())}")
    if settings.groups:
        entries = [e for e in entries if e.group.casefold() in map(str.casefold, settings.groups)]
    pool = Pool(jobs, progress, scheduler)
    with _writing(Path(out)) as notes, pool.ready_for(spec, entries[0].path) as pool:
        if len(groups) > 1 and not settings.groups:
            warn(
                f"the norms mix the groups {', '.join(groups.values())}. "
                f"Name the healthy in norms.groups"
            )
        found = examine_all(spec, entries, True, pool)
        people = [one.person for one in found if one.person]
        if Path(out).exists():
            known = {person.samples for person in people}
            if lost := sum(person.samples not in known for person in load(out).people):
                raise SpecError(
                    f"{out} holds {lost} recordings that this spec lacks. Choose another file."
                )
        about = origin(spec, [one.as_read for one in found if one.as_read and one.person])
        about |= {"left_out": [one.name for one in found if one.error]}
        return _store(about, people, Path(out), notes, pool)


def add(
    file: File,
    *recordings: Any,
    age: float | None = None,
    jobs: int | None = None,
    progress: bool = False,
    scheduler: Any = None,
) -> Database:
    """Add healthy recordings (paths, or MNE objects), refit, and replace the file and report."""
    spec, entries = matched(load(file).about, recordings)
    pool = Pool(jobs, progress, scheduler)
    with _writing(Path(file)) as notes, pool.ready_for(spec, entries[0].path) as pool:
        database = load(file)  # Again, now that nobody else can be adding.
        found = examine_all(spec, entries, True, pool)
        people = _aged([one.person for one in found if one.person], age)
        names = {person.recording: person.samples for person in database.people}
        for person in people:
            # A database cannot lose a subject again, and one odd subject widens its limits.
            if why := other_reference(person, database):
                raise DataError(
                    f"nothing was added, because of {person.recording}: {why}. Re-reference it, "
                    "or build the norms anew with it."
                )
            if not compared(person, database).within_norms:
                warn(f"{person.recording} lay outside the norms, and so widens them")
            if names.setdefault(person.recording, person.samples) != person.samples:
                raise SpecError(
                    f"{file} has another recording called {person.recording!r}. Rename this one."
                )
        about = database.about | {"left_out": [one.name for one in found if one.error]}
        return _store(about, [*database.people, *people], Path(file), notes, pool)


def validate(
    file: File, *, jobs: int | None = None, progress: bool = False, scheduler: Any = None
) -> list[Validated]:
    """Compare each subject with norms that are made anew without them."""
    database = load(file)
    with Pool(jobs, progress, scheduler).ready_for(database.settings) as pool:
        return leave_one_out(database, pool)


def compare(
    file: File,
    *recordings: Any,
    out: File | None = None,
    age: float | None = None,
    refused: list[str] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Comparison]:
    """Compare recordings with the norms.

    Those that cannot be used are warned of and left out, and their names added to `refused`.
    With `out`, that folder gets comparison.json, and a report that shows them as a course.
    """
    database = load(file)
    if database.about["simulated"]:
        warn("these norms are of simulated recordings, and say nothing about a person")
    spec, entries = matched(database.about | {"needed_channels": []}, recordings)
    found = examine_all(spec, entries, False, Pool(jobs, progress))
    comparisons, refused = [], [] if refused is None else refused
    refused += [one.name for one in found if one.error]
    for person in _aged([one.person for one in found if one.person], age):
        try:
            comparisons += Pool(1).each(lambda one: compared(one, database), [person], "")
        except DataError as error:
            refused.append(person.recording)
            warn(f"{person.recording}: left out: {error}")
    if not comparisons:
        raise EegplugError("no recording can be compared with these norms")
    for comparison in comparisons:
        for note in comparison.warnings:
            warn(f"{comparison.recording}: {note}")
    if out:
        texts = {
            "comparison.json": json.dumps([one.as_json() for one in comparisons], indent=1),
            "report.html": norms_pages.compare_page(database, comparisons),
        }
        publish_pages(Path(out), texts)
    return comparisons


def _aged(people: list[Person], age: float | None) -> list[Person]:
    return people if age is None else [replace(person, age=age) for person in people]


def _writer(content: bytes) -> Any:
    return lambda path: path.write_bytes(content)


def report_of(file: Path) -> Path:
    return file.with_name(f"{file.name.removesuffix('.npz')}.html")


@contextmanager
def _writing(file: Path) -> Iterator[list[str]]:
    """Hold the file against other writers, and keep the warnings for its report."""
    if file.exists():
        try:
            load(file)
        except EegplugError as error:
            raise SpecError(
                f"{error} It is left as it is: remove it, or choose another file."
            ) from None
    if (
        report := report_of(file)
    ).exists() and norms_pages.BUILD_TITLE.encode() not in report.read_bytes():
        raise SpecError(f"{report} is not a report of norms. Move it away, or choose another file.")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(file.with_name(f".{file.name}.lock"), timeout=0), kept_and_shown() as notes:
            yield notes
    except Timeout:
        raise EegplugError(f"another command is writing {file}. Wait for it.") from None


def _store(
    about: dict[str, Any], people: Sequence[Person], file: Path, notes: list[str], pool: Pool
) -> Database:
    database = fitted(about, people, pool)
    page = norms_pages.build_page(database, leave_one_out(database, pool), notes)
    write_atomically(file, _writer(database.content()))
    write_atomically(report_of(file), _writer(page.encode()))
    return database
