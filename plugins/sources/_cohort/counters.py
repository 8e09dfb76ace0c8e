"""Whether what follows an id, as in S01_1 and S01_2, counts visits or people."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from .words import PERSON, is_date, names_centre, names_group

_NUMBER = re.compile(r"(.+?)(?:[-_ ./]+|[-_ ]*\()(\d{1,3})\)?")
_WORD_AND_NUMBER = re.compile(r"(.*\d)[-_ ./]*([^\W\d_]+[-_ ]?\d\d?)")
_LETTER = re.compile(r"(.*\d)[-_ ./]*([a-zA-Z])")
_WORD = re.compile(r"(.*[^\W\d_][-_ ]?\d+(?=[-_ .])|.+(?=/))[-_ ./]+([^\W\d_]{2}[^\d/]*)")


class Tail(NamedTuple):
    person: str
    label: str = ""
    field: str = "visit"


def split(ids: Collection[str]) -> tuple[dict[str, Tail], list[str]]:
    """The ids that are a person and something more; and two ids that may be so, but are kept."""
    doubtful: list[str] = []
    for form in (_NUMBER, _WORD_AND_NUMBER, _LETTER, _WORD):
        field = "condition" if form is _WORD else "visit"
        # Every name may end in the same word, as in S01_1_eeg.
        for texts in ({own: own for own in ids}, _without_shared_end(ids)):
            found = {
                own: Tail(match[1], match[2], field)
                for own, text in texts.items()
                if (match := form.fullmatch(text))
            }
            people = defaultdict[str, set[str]](set)
            for tail in found.values():
                people[tail.person].add(tail.label)
            first = "1" if form is _NUMBER and all(int(t.label) > 1 for t in found.values()) else ""
            for own, text in texts.items():
                if text in people and own not in found:  # P01 beside "P01 (2)".
                    found[own] = Tail(text, first, field)
                    people[text].add(first)
            if not (repeated := [person for person, own in people.items() if len(own) > 1]):
                continue
            if verdict := _are_people(people, form):
                # In P01_2_1, the first counter is the visit.
                inner, doubtful = split(people) if form is _NUMBER else ({}, [])
                whole = {own: Tail(own) for own in ids} | found
                return {own: inner.get(tail.person, tail) for own, tail in whole.items()}, doubtful
            if verdict is None and not doubtful:
                doubtful = sorted(own for own in found if found[own].person == min(repeated))[:2]
    return {}, doubtful


def _without_shared_end(ids: Collection[str]) -> dict[str, str]:
    ends = {re.split(r"\d\)?", own)[-1] for own in ids}
    return {own: own.removesuffix(min(ends)) for own in ids} if len(ends) == 1 else {}


def _are_people(people: Mapping[str, set[str]], form: re.Pattern[str]) -> bool | None:
    """Whether these stems, each with its endings, are people. None: it cannot be told."""
    labels = {label.casefold() for own in people.values() for label in own} - {""}
    stems = [person.rpartition("/")[2] for person in people]
    words = {re.sub(r"[-_ ]?\d+", "", label) for label in labels}
    if any(map(names_group, [*stems, *words])) or any(map(names_centre, [*stems, *words])):
        return False
    if all(map(is_date, stems)):  # The number counts the people of that day.
        return False
    recurs = len(people) > len(labels)
    numbered = all(re.fullmatch(rf"({PERSON})[-_ ]?\d+", stem, re.I) for stem in stems)
    if form is _WORD:
        shared = all(
            sum(w in map(str.casefold, own) for own in people.values()) > 1 for w in labels
        )
        return (len(labels) <= 8 and (recurs or numbered) and shared) or None
    if form is _LETTER:
        in_order = "".join(sorted(labels)) in "abcdefgh" and min(labels) <= "b"
        return (in_order and (recurs or numbered)) or None
    if len(words) > 1 or (re.fullmatch(PERSON, min(words)) and not (numbered and recurs)):
        return False
    digits = [re.sub(r"\D", "", label) for label in labels]
    if min(map(int, digits)) > 1 + any("" in own for own in people.values()):
        return False
    widest = max(map(len, digits))
    if widest == 3 and not numbered:  # A counter of that width expects hundreds of people.
        return False
    if len(labels) > 12:
        return None if recurs else False
    padded = all(len(re.split(r"\D", stem)[-1]) > widest for stem in stems)
    return recurs or (numbered and padded) or (None if len(labels) <= 6 else False)
