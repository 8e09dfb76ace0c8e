"""Which level of folders names the groups, and which the centres."""

import re
from collections import Counter

from ....core import SpecError
from .labels import Parts
from .words import marks, names_centre, names_group, unmarked

_NO_GROUP = re.compile(r"\d|eyes|rest|task|train|test|raw|clean|^ses|^visit|^run", re.I)


def _levels(recordings: Parts) -> list[Counter[str]]:
    depth = min(map(len, recordings.values())) - 1
    return [Counter(parts[at] for parts in recordings.values()) for at in range(depth)]


def centre_level(recordings: Parts) -> int | None:
    """The first level, counted from 1, at which most folders are named like centres."""
    levels = enumerate(_levels(recordings), 1)
    return next((at for at, own in levels if 2 * sum(map(names_centre, own)) > len(own)), None)


def group_level(recordings: Parts) -> int | None:
    """The level whose few names read like groups, or else the first that could hold them."""
    centres = centre_level(recordings)
    levels = {
        at: own
        for at, own in enumerate(_levels(recordings), 1)
        if at != centres and any(unmarked(name, marks(name)) for name in own)
    }
    few = [
        at
        for at, own in levels.items()
        if 2 <= len(own) <= 8
        and (min(own.values()) > 1 or all(map(names_group, own)))
        # With nothing but visits and conditions in them, the folders are people.
        and any(unmarked(name, marks(name)) for parts in recordings.values() for name in parts[at:])
    ]
    if named := [at for at in few if any(map(names_group, levels[at]))]:
        return named[0]
    # Folders with a number are subjects, visits or batches.
    first = min(levels, default=None)
    return first if first in few and not any(map(_NO_GROUP.search, levels[first])) else None


def check_level(recordings: Parts, level: int) -> None:
    if shallow := [name for name, parts in recordings.items() if len(parts) <= level]:
        raise SpecError(
            f"`group_folder` is {level}, but {shallow[0]} lies in no folder at that level. Levels "
            "count from where the recordings' paths part ways. Move it, or change that key."
        )
