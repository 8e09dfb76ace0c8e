"""Reading the design from paths by a pattern, and writing the pattern of a design."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice

from ....core import SpecError, unknown, warn
from .labels import Labels, Parts
from .words import SEPARATORS, marks, tokens, unmarked

_PIECES = re.compile(r"(\{[^{}]*\}|\*+)")
Reading = frozenset[tuple[str, str]]


def fields_of(pattern: str) -> list[str]:
    fields = [piece[1:-1] for piece in _PIECES.findall(pattern) if piece[0] == "{"]
    for field in fields:
        if field not in Labels._fields:
            raise SpecError(f"`pattern`: {unknown('field', field, Labels._fields)}")
    if "subject" not in fields or re.search("[{}]", _PIECES.sub("", pattern)):
        raise SpecError(
            '`pattern` needs {subject}, and braces around fields only, as in "{subject}_{visit}"'
        )
    return fields


def _inside_words(text: str) -> set[int]:
    return {at for token in tokens(text) for at in range(token.start() + 1, token.end())}


def _readings(pattern: str, path: str, star: str) -> set[Reading]:
    """Every way in which the pattern fits the end of the path. `star` is what * can span."""
    pieces = [piece for piece in _PIECES.split(pattern) if piece]
    inside_words = _inside_words(path)

    @cache
    def fits(index: int, at: int) -> set[Reading]:
        if index == len(pieces):
            return {frozenset()} if at == len(path) else set()
        piece = pieces[index]
        if not _PIECES.fullmatch(piece):
            same = path[at : at + len(piece)].casefold() == piece.casefold()
            return fits(index + 1, at + len(piece)) if same else set()
        field = piece[1:-1] if piece[0] == "{" else ""
        reach = at + len(re.split("/" if field else star, path[at:])[0])
        glued = any(map(_PIECES.fullmatch, pieces[index + 1 : index + 2]))
        return {
            rest | {(field, path[at:stop])} if field else rest
            for stop in range(at + bool(field), reach + 1)
            if not (glued and stop in inside_words)
            for rest in fits(index + 1, stop)
            if dict(rest).get(field, path[at:stop]) == path[at:stop]
        }

    starts = [0, *(slash.end() for slash in re.finditer("/", path))]
    return next((found for start in reversed(starts) if (found := fits(0, start))), set())


def _oddness(reading: Reading) -> tuple[int, bool, int]:
    """P01_eyes_closed is P01 and eyes_closed, not P01_eyes and closed."""
    said = dict(reading)
    subject = said.pop("subject")
    # The words of the design that a reading leaves in the subject, or cuts in two.
    misplaced = sum(mark.sure for mark in marks(subject))
    known = 0
    for field, label in said.items():
        own = tuple(mark for mark in marks(label) if mark.field == field)
        known += len(label) * (bool(own) and not unmarked(label, own))
    words = sum(len(tokens(label)) for label in said.values())
    return misplaced - known, not subject[-1].isdigit(), words


def read(pattern: str, paths: Parts, quiet: bool = False) -> dict[str, Labels]:
    """Each recording's labels. `paths` are whole, and the pattern need only fit their ends."""
    pattern = unicodedata.normalize("NFC", pattern.replace("\\", "/")).removeprefix("./")
    labels, unfit, unsure = {}, [], []
    for name, parts in paths.items():
        path = "/".join(parts)
        if not (found := _readings(pattern, path, "/") or _readings(pattern, path, "$")):
            unfit.append("/".join(parts[-1 - pattern.count("/") :]))
            continue
        best, *others = sorted(
            found, key=lambda r: (_oddness(r), -len(dict(r)["subject"]), sorted(r))
        )
        labels[name] = Labels(**dict(best))
        if others and _oddness(others[0]) == _oddness(best):
            unsure.append(name)
    if unfit:
        raise SpecError(
            f'`pattern` is "{pattern}", which does not fit {len(unfit)} of {len(paths)} '
            f"recordings: {', '.join(unfit[:5])}. It is matched against the path without its "
            "ending, and * stands for anything. Change it, or leave those files out of `path`."
        )
    if unsure and not quiet:
        said = ", ".join(f"{k} {v}" for k, v in labels[unsure[0]]._asdict().items() if v)
        warn(
            f"`pattern` fits {len(unsure)} recordings in several ways, and {unsure[0]} is read as "
            f"{said}. If that is wrong, write more of the name into the pattern"
        )
    return labels


def written(labels: Mapping[str, Labels], paths: Parts) -> str | None:
    """A pattern that gives these labels, if one is found."""
    sample = {name: paths[name] for name in list(paths)[:: 1 + len(paths) // 10]}
    name, first = next(iter(labels.items()))
    for pattern in dict.fromkeys(_drafts(first, paths[name])):
        with suppress(SpecError):
            fields_of(pattern)
            tried = (read(pattern, some, quiet=True).items() for some in (sample, paths))
            if all(own <= labels.items() for own in tried):
                return pattern
    return None


def _with_fields(pieces: list[str], labels: list[tuple[str, str]]) -> Iterator[list[str]]:
    """Text and fields in turn: every way to put each field in one place of its label."""
    if not labels:
        yield pieces
        return
    (field, label), *others = labels
    for at in reversed(range(0, len(pieces), 2)):
        text, inside = pieces[at], _inside_words(pieces[at])
        for match in reversed(list(re.finditer(re.escape(label), text))):
            if inside.isdisjoint(match.span()):
                cut = text[: match.start()], f"{{{field}}}", text[match.end() :]
                yield from _with_fields([*pieces[:at], *cut, *pieces[at + 1 :]], others)


def _drafts(labels: Labels, parts: Sequence[str]) -> Iterator[str]:
    """One path with fields in place of its labels, and ever more of the rest as *."""
    filled = sorted(((k, v) for k, v in labels._asdict().items() if v), key=lambda kv: -len(kv[1]))
    edge = re.escape(SEPARATORS)
    for vague in (r"(?!)", r"\d+", rf"[^/{edge}]([^/]*[^/{edge}])?", "[^/]+"):
        for first, *rest in islice(_with_fields(["/".join(parts)], filled), 8):
            pieces = enumerate([first.rpartition("/")[2], *rest])
            yield "".join(piece if at % 2 else re.sub(vague, "*", piece) for at, piece in pieces)
