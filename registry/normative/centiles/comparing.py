"""People against norms with patterns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import stats

from ....core import Array, DataError, Standing
from ...execution.kept_warnings import some_of
from ...measuring.loading import Reading, blamed_on
from ...study.wording import capital, joined
from ..comparison import OWN_RECORDING, Comparison, Judged, Verdict, other_reference
from . import patients
from .cohort import Member
from .database import CentileDatabase, below

CHANGE_BY_CHANCE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class CentileComparison(Comparison):
    member: Member
    reading: Reading
    nearest_group: str | None = None
    """Whose average it is nearest, where the norms have patients."""
    nearness: str = ""
    """The same as a sentence, with how often that was so in each group."""
    change: Mapping[str, Any] | None = None
    """Since the person's last visit: `since`, `text`, and each pattern's change as a z."""

    def in_brief(self) -> list[str]:
        lines = [
            pattern.text for pattern in self.patterns if pattern.outside or pattern.score is None
        ]
        lines += [self.nearness] * bool(self.nearness)
        return lines + ([self.change["text"]] if self.change else [])

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {"nearest_group": self.nearest_group, "change": self.change}


def compared(
    database: CentileDatabase, member: Member, values: Array, reading: Reading
) -> CentileComparison:
    """`values` are of the database's variables. DataError if it has too few of them."""
    procedure, reference = database.procedure, database.reference
    standing = procedure.standing(reference.curves, values[None], database.coded([member]))
    scores = procedure.scores(reference, standing)[0]
    if (share := np.isfinite(standing.z).mean()) < 0.5 or np.isnan(scores).all():
        raise DataError(
            f"it has only {share:.0%} of the norms' variables. Check its labels or columns"
        )
    judged, telling = [], list[int]()
    for pattern, score, limit in zip(
        procedure.patterns, scores.tolist(), reference.limits.tolist(), strict=True
    ):
        title, outside = capital(pattern.words()), score > limit
        if np.isnan(score):
            text = f"{title}: not judged, since this recording lacks its variables."
            judged.append(Judged(pattern.name, False, text, None, limit))
            continue
        with blamed_on(pattern.name):
            seen, columns = pattern.evidence(standing)
        columns = columns if outside else ()
        telling += columns
        # A place is named only if it is abnormal. Everyone has a site that stands out most.
        text = f"{title}: present. {seen}" if outside else f"{title}: not found."
        sites = list(dict.fromkeys(database.variables[at][2] for at in columns))
        judged.append(Judged(pattern.name, outside, text, score, limit, sites))
    nearest, nearness = _nearest(database, standing)
    unusualness = float(np.fmax.reduce(scores / reference.limits, initial=0))
    return CentileComparison(
        member.recording,
        database.variables,
        Verdict(standing.z[0], standing.z_conditional[0], unusualness),
        list(_doubts(database, member, reading, standing)),
        values,
        judged,
        telling,
        member=member,
        reading=reading,
        nearest_group=nearest,
        nearness=nearness,
    )


def _nearest(database: CentileDatabase, standing: Standing) -> tuple[str | None, str]:
    if not (groups := database.summary.get("groups")):
        return None, ""
    nearest = int(patients.squared_distances(below("groups", database.fit), standing.z).argmin())
    name = list(groups)[nearest]
    each = [f"{counts[nearest]} of {sum(counts)} in {group}" for group, counts in groups.items()]
    return name, f"Its values are nearest those of the group {name}, as were {joined(each)}."


def _doubts(
    database: CentileDatabase, member: Member, reading: Reading, standing: Standing
) -> Iterator[str]:
    summary, terms, people = database.summary, database.terms, database.coded([member])
    if reading.as_read:
        lacking = [
            c for c in database.about["needed_channels"] if c not in reading.as_read.channels
        ]
        if lacking:
            lacks = some_of(lacking, 10)
            yield f"its montage lacks {lacks}, which also shifts an average reference"
    elif count := np.isnan(standing.z).sum():
        yield f"{count} of the norms' {standing.z.size} variables have no value"
    # Adapted norms know age through the people whom they were first made from.
    ages = (
        database.about.get("adapted_from", summary)["ages"] if "age" in terms else summary["ages"]
    )
    if ages and not ages[0] <= member.age <= ages[1]:
        age = "is not given" if np.isnan(member.age) else f"is {member.age:g}"
        yield f"the age {age}, and the norms' subjects are {ages[0]:g} to {ages[1]:g}"
    if "sex" in terms and np.isnan(people.sex[0]):
        either = joined(database.about["sexes"], "or")
        yield f"the sex is not given as {either}, so both are allowed for"
    names = [name for name in database.about["centre_names"] if name]
    if people.centre[0] < 0 or (
        names and member.centre and member.centre.casefold() not in database.about["centres"]
    ):
        yield (
            f"its centre is {member.centre or 'not given'}, and the norms are of {some_of(names)}. "
            "Other equipment can look abnormal: name one of these, or use `eegplug norms adapt`"
        )
    if "common_mode" in summary and np.isfinite(member.common_mode):
        yield from filter(None, [other_reference(member.common_mode, summary["common_mode"])])
        if member.seconds < min(summary["seconds"] / 2, 60):
            yield (
                f"only {member.seconds:.0f} s are clean, against {summary['seconds']:.0f} s in the "
                "norms, so its values are less certain than the limits assume"
            )
    if any(member.samples == one.samples for one in database.healthy.members):
        yield OWN_RECORDING
    elif any(member.samples == one.samples for one in database.people):
        yield "it is one of the norms' own patients, so it looks nearer to that group than it is"


def with_changes(
    database: CentileDatabase, comparisons: Sequence[CentileComparison]
) -> list[CentileComparison]:
    """Each recording with its change since the one before it of the same subject."""
    visits: dict[str, list[int]] = {}
    for at, one in enumerate(comparisons):
        visits.setdefault(one.member.subject, []).append(at)
    changed = list(comparisons)
    for before, after in (pair for own in visits.values() for pair in pairwise(own)):
        change = _change(database, comparisons[before], comparisons[after])
        changed[after] = replace(comparisons[after], change=change)
    return changed


def _change(database: CentileDatabase, before: Comparison, after: Comparison) -> dict[str, Any]:
    lead, count = f"Since {before.recording}", database.summary.get("retests")
    if not count:
        text = (
            f"{lead}, a change cannot be judged: these norms lack repeated recordings, which "
            "show how much healthy people vary from one to the next."
        )
        return {"since": before.recording, "beyond_retest": None, "text": text, "patterns": {}}
    first, second = (np.array([p.score for p in one.patterns], float) for one in (before, after))
    sizes = (second - first) / database.fit["retest/scores"]
    limit = stats.t.isf(CHANGE_BY_CHANCE / 2 / len(sizes), count)
    each = list(zip(database.procedure.patterns, sizes.tolist(), strict=True))
    moved = [
        f"the score for {pattern.words()} has {'risen' if size > 0 else 'fallen'}"
        for pattern, size in each
        if abs(size) > limit
    ]
    usual = f"{count} healthy people varied between two recordings"
    return {
        "since": before.recording,
        "beyond_retest": bool(moved),
        "text": f"{lead}, {joined(moved) or 'no score has changed'} by more than {usual}.",
        "patterns": {pattern.name: size for pattern, size in each if np.isfinite(size)},
    }
