"""Groups and subjects from the names of folders."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ....core import SpecError, warn
from .participants import DIAGNOSIS, Person, subject_in

Parts = Mapping[str, Sequence[str]]
"""Each recording's folders, from where the paths part ways, and then its file's name."""
_CONDITION = r"eyes|open|closed|^e[co]$|rest|task|train|test|raw|clean|^ses|^visit|^run"


def likely_level(recordings: Parts) -> int | None:
    """The level of folders that names groups: a few names that read like that, or the first."""
    depth = min(map(len, recordings.values())) - 1
    counts = [Counter(parts[at] for parts in recordings.values()) for at in range(depth)]
    few = [at for at, own in enumerate(counts) if 2 <= len(own) <= 8 and min(own.values()) > 1]
    for at in few:
        if any(
            DIAGNOSIS.fullmatch(name) or re.match("gr[ou]+p", name, re.I) for name in counts[at]
        ):
            return at + 1
    # Folders with a number are subjects, visits or batches.
    return (
        1
        if 0 in few and not any(re.search(rf"\d|{_CONDITION}", name, re.I) for name in counts[0])
        else None
    )


def people(recordings: Parts, level: int) -> dict[str, Person]:
    if shallow := [name for name, parts in recordings.items() if len(parts) <= level]:
        raise SpecError(
            f"`group_folder` is {level}, but {shallow[0]} lies in no folder at that level. Levels "
            "count from where the recordings' paths part ways. Move it, or change that key."
        )
    groups = defaultdict[str, dict[str, Sequence[str]]](dict)
    for name, parts in recordings.items():
        groups[parts[level - 1]][name] = [*parts[: level - 1], *parts[level:]]
    ids = {group: _subjects(members) for group, members in groups.items()}
    spread = Counter(subject for own in ids.values() for subject in set(own.values()))
    found = {
        name: Person(subject if spread[subject] == 1 else f"{group}/{subject}", group, {})
        for group, own in ids.items()
        for name, subject in own.items()
    }
    subject, count = Counter(person.subject for person in found.values()).most_common(1)[0]
    if count > 1:
        names = " and ".join([n for n, person in found.items() if person.subject == subject][:2])
        warn(f"recordings such as {names} are taken as one subject's, by their paths")
    return found


def _subjects(members: Parts) -> dict[str, str]:
    """The subject is the part of the path that varies most, or the folder that it repeats."""
    depth = min(map(len, members.values()))

    def likelihood(at: int) -> tuple[bool, int]:
        names = {parts[at] for parts in members.values()}
        return not all(re.match(_CONDITION, name, re.I) for name in names), len(names)

    at = max(range(-depth, 0), key=likelihood)
    if not likelihood(at)[0]:  # Nothing tells subjects from conditions.
        return {name: name for name in members}
    if at > -depth and all(parts[at].startswith(parts[at - 1]) for parts in members.values()):
        at -= 1
    return {name: subject_in(parts[at]) for name, parts in members.items()}
