"""Matching recordings to the rows of a participants table."""

import re
import unicodedata
import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ....core import SpecError, unknown, warn
from ....core.text import folded
from .spreadsheet import ENDINGS, Table, read_table

_ID_COLUMNS = ("participantid", "subjectid", "patientid", "participant", "subject", "id", "patient")
_GROUP_COLUMNS = ("group", "diagnosis", "dx", "class", "label", "grupo", "condition", "status")
DIAGNOSIS = re.compile(
    r"ad|mci|hc|cn|nc|ftd|dlb|scd|ctrl|ctl|normal|(healthy|control|patient|alzheimer|dementia)\D*",
    re.I,
)


class Person(NamedTuple):
    subject: str
    group: str
    covariates: dict[str, str]


def likely_table(
    folder: Path, recordings: dict[str, Sequence[str]], skip: Collection[Path]
) -> Path | None:
    """A table in `folder` that is called so, or any there or just above that lists the files."""
    words = ("participant", "subject", "patient", "demograph", "cohort", "group")

    def rank(path: Path) -> int:
        return next((at for at, word in enumerate(words) if word in path.stem.casefold()), 99)

    for place in (folder, folder.parent):
        tables = [
            path
            for path in sorted(place.glob("*"))
            if path.suffix.casefold() in ENDINGS and path.name[0] not in "~." and path not in skip
        ]
        for path in sorted(tables, key=rank)[:10] * (not (place / ".eegplug").exists()):
            if place == folder and rank(path) < len(words):
                return path
            if place == folder or rank(path) < len(words):
                with warnings.catch_warnings(action="ignore"), suppress(SpecError):
                    if 2 * len(match(recordings, path, None, None)) > len(recordings):
                        return path
    return None


def likely_group(table: Table) -> str | None:
    """A column that is called so, or else one of a few labels that read like diagnoses."""
    by_name = {folded(name): name for name in table.columns}
    if called := next((by_name[name] for name in _GROUP_COLUMNS if name in by_name), None):
        return called
    for at, name in enumerate(table.columns):
        labels = {label.casefold() for label in table.column(at) if label}
        like = re.search("gr[ou]+p|diagn|cohort", name, re.I) or any(
            map(DIAGNOSIS.fullmatch, labels)
        )
        if like and 2 <= len(labels) <= min(8, len(table.rows) / 2):
            return name
    return None


def subject_in(name: str) -> str:
    """The subject that a BIDS-style name gives; any other recording is a subject of its own."""
    found = re.search(r"(?:^|/)(sub-[^\W_]+)(?=[_/]|$)", name)
    return found[1] if found else name


def match(
    recordings: dict[str, Sequence[str]], path: Path, subject: str | None, group: str | None
) -> dict[str, Person]:
    """Each recording's row. A recording is given by name, with the parts of its path."""
    table = read_table(path)
    people = _people(table, path, subject or _likely_ids(table, recordings), group)
    exact = {_exact(key): person for key, person in people.items()}
    by_number = defaultdict(list)
    for key, person in people.items():
        if numbered := _numbered(key):
            by_number[numbered[1]].append((numbered[0], person))

    matched, loosely = {}, defaultdict(set)
    for name, parts in recordings.items():
        candidates = list(_candidates(parts))
        if found := next((exact[_exact(c)] for c in candidates if _exact(c) in exact), None):
            matched[name] = found
            continue
        for prefix, number in filter(None, map(_numbered, candidates)):
            rows = [p for start, p in by_number[number] if start == prefix] or [
                p for start, p in by_number[number] if not start or not prefix
            ]
            if len(rows) > 1:
                ids = " and ".join(repr(person.subject) for person in rows)
                raise SpecError(f"{path}: {name!r} could be {ids}. Write the ids as the files do.")
            if rows:
                matched[name] = rows[0]
                loosely[rows[0].subject].add(prefix)
                break
    for key, prefixes in loosely.items():
        if len(prefixes) > 1:
            names = " and ".join(repr(n) for n, p in matched.items() if p.subject == key)
            raise SpecError(f"{path}: the id {key!r} could be {names}. Write it as the files do.")

    if not matched:
        raise SpecError(
            f"{path}: no id, such as {next(iter(people))!r}, matches a recording, such as "
            f"{next(iter(recordings))!r}. Name the id column with `subject` under [source]."
        )
    used = {person.subject for person in matched.values()}
    _name(f"recordings with no row in {path.name}", [n for n in recordings if n not in matched])
    _name(f"rows of {path.name} with no recording", [key for key in people if key not in used])
    twins = Counter((recordings[name][-1], person.subject) for name, person in matched.items())
    _name(
        "files of one name in different folders, taken as one subject",
        [
            name
            for name, person in matched.items()
            if twins[recordings[name][-1], person.subject] > 1
        ],
    )
    if group:
        blank = [name for name, person in matched.items() if not person.group]
        _name(f"recordings whose {group} is missing in {path.name}", blank)
    return matched


def _likely_ids(table: Table, recordings: dict[str, Sequence[str]]) -> str:
    """The column that spells the most file names; of equals, the best called or the first."""
    names = {_exact(each) for parts in recordings.values() for each in _candidates(parts)}

    def likelihood(index: int) -> tuple[int, int]:
        ids, header = set(map(_exact, table.column(index))), folded(table.columns[index])
        # A column of groups can spell the folders' names, but it repeats itself.
        spelt = (
            len(ids & names)
            if 2 * len(ids) > len(table.rows) and header not in _GROUP_COLUMNS
            else 0
        )
        called = -_ID_COLUMNS.index(header) if header in _ID_COLUMNS else -len(_ID_COLUMNS)
        return spelt, called

    return table.columns[max(range(len(table.columns)), key=likelihood)]


def _people(table: Table, path: Path, subject: str, group: str | None) -> dict[str, Person]:
    headers = [folded(name) for name in table.columns]

    def index(name: str) -> int:
        if headers.count(folded(name)) > 1:
            raise SpecError(f"{path} has two columns called {name!r}. Rename one.")
        if folded(name) not in headers:
            raise SpecError(f"{path}: {unknown('column', name, table.columns)}")
        return headers.index(folded(name))

    ids = index(subject)
    groups = _one_spelling(table.column(index(group))) if group else [""] * len(table.rows)
    people: dict[str, Person] = {}
    for key, label, row in zip(_one_spelling(table.column(ids)), groups, table.rows, strict=True):
        if key:
            others = {
                c: v for i, (c, v) in enumerate(zip(table.columns, row, strict=True)) if i != ids
            }
            earlier = people.setdefault(key, Person(key, label, others))
            if earlier.group != label:
                raise SpecError(
                    f"{path}: {key!r} is listed twice, in groups {earlier.group!r} and {label!r}. "
                    "Keep one row."
                )
    if not people:
        raise SpecError(f"{path}: the column {table.columns[ids]!r} is empty. Set `subject`.")
    return people


def _one_spelling(labels: list[str]) -> list[str]:
    """Labels that differ only in case take their most common spelling."""
    spelling: dict[str, str] = {}
    for label, _ in Counter(sorted(labels)).most_common():
        spelling.setdefault(label.casefold(), label)
    return [spelling[label.casefold()] for label in labels]


def _candidates(parts: Sequence[str]) -> Iterator[str]:
    """What might be the id: the whole path, the name, its leading words, then its folders."""
    yield "/".join(parts)
    for part in reversed(parts):
        yield part
        for separator in reversed(list(re.finditer(r"[_\s.]|-(?=[^\W\d])", part))):
            yield part[: separator.start()]


def _exact(text: str) -> str:
    bare = re.sub(
        r"\.(edf|bdf|set|vhdr|fif|mat|np[yz]|csv|tsv|txt)$", "", text.replace("\\", "/"), flags=re.I
    )
    return unicodedata.normalize("NFC", bare).casefold()


def _numbered(text: str) -> tuple[str, int] | None:
    """`sub-001` gives ("sub", 1), and `1` gives ("", 1)."""
    found = re.fullmatch(r"([^\W\d_]*)[-_\s]?(\d{1,18})(?:\.0)?", text)
    return (found[1].casefold(), int(found[2])) if found else None


def _name(what: str, items: Sequence[str]) -> None:
    if items:
        warn(f"{what} ({len(items)}): {', '.join(items[:25])}{', …' * (len(items) > 25)}")
