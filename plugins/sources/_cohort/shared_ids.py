"""Telling one person in two groups or centres from two people with one id."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ....core import Entry, warn


def told_apart(entries: Sequence[Entry], by: str) -> list[Entry]:
    """Put the `by` ("group" or "centre") before the ids that recur in several.

    Groups and hospitals often each count from 1. But a person may also convert, or move. They then
    have each visit in one place, so ids are kept only if all that recur are like that.
    """
    places = defaultdict[str, dict[str, set[str]]](lambda: defaultdict(set))
    for entry in entries:
        if place := getattr(entry, by):
            places[entry.subject][entry.visit].add(place)
    recurring = {key for key, visits in places.items() if len(set().union(*visits.values())) > 1}
    if all(len(own) == 1 for key in recurring for own in places[key].values()):
        return list(entries)
    warn(
        f"ids such as {min(recurring)!r} recur in several {by}s, and are taken as different people"
    )
    return [
        replace(entry, subject=f"{getattr(entry, by)}/{entry.subject}")
        if entry.subject in recurring
        else entry
        for entry in entries
    ]
