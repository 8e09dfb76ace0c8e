"""What a reader must know before believing the findings, and what to do about it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core import Harmoniser, StatisticalTest
from ...core.design import meaning
from ...core.text import folded
from ..catalogue.discovery import derived_from
from ..execution.kept_warnings import by_note, some_of
from ..measuring.loading import Reading
from ..spec import RunSpec
from ..spec.method_help import inline
from .confounds import ALPHA, Confound
from .demographics import chi_squared
from .design import groups_of
from .harmonising import told
from .identity import Identities
from .subjects import Subjects
from .wording import joined


class Caution(NamedTuple):
    about: str
    text: str


def adjusts_for(test: StatisticalTest, confound: Confound) -> bool:
    kind = meaning(confound.about) or folded(confound.about)
    return any((meaning(name) or folded(name)) == kind for name in test.columns())


def of_confound(confound: Confound, spec: RunSpec, subjects: Subjects) -> Caution:
    under = f" under {subjects.condition}" * bool(subjects.condition)
    lead = f"the groups differ in {confound.name} ({confound.how}){under}"
    every = spec.statistics.test if spec.statistics else ()
    tests = [test for test in every if not (test.assumption or test.descriptive)]
    if tests and all(adjusts_for(test, confound) for test in tests):
        classifier = ", but the classifier does not" * bool(spec.classification)
        return Caution(confound.about, f"{lead}. The tests adjust for it{classifier}.")
    remedy = confound.remedy or "Adjust for it"
    for kind in derived_from(StatisticalTest) if not confound.remedy else ():
        if kind.for_adjusting:
            table = inline({"plugin": kind.name, "covariates": [confound.about]})
            remedy = f"To adjust for it, put test = {table} under [statistics]"
            break
    return Caution(
        confound.about, f"{lead}, which can cause a difference in any measure. {remedy}."
    )


def of_identities(identities: Identities, readings: Sequence[Reading]) -> Iterator[Caution]:
    if sets := [joined(names) for names in identities.same_person]:
        yield Caution(
            "same_person",
            f"by their EEG, these seem to be one person each: {'; '.join(sets[:20])}"
            f"{f'; and {len(sets) - 20} more, in quality.csv' * (len(sets) > 20)}. The tests count "
            "them as different people, so the p-values are too small. If they are the same, give "
            "them one id. A classifier is never trained on one and tested on the other.",
        )
    if pairs := [f"{name} of {first}" for name, first in identities.copies.items()]:
        yield Caution(
            "duplicate",
            f"some recordings are copies of others: {some_of(pairs, 10)}. Each counts once, or "
            "not at all if its groups disagree. Remove the copies, or correct the files.",
        )
    copied = {
        reading.name: [f"{a} and {b}" for a, b in reading.signature.copied_channels[:3]]
        for reading in readings
        if reading.signature and not reading.error
    }
    if lines := by_note(copied):
        yield Caution(
            "copied_channels",
            f"some channels are copies of each other ({'; '.join(lines[:5])}). Their connectivity "
            "means nothing. Export those recordings again, or name one of each pair as bad.",
        )


def of_design(spec: RunSpec, everyone: Subjects) -> Iterator[Caution]:
    entries = [everyone.table.entries[row] for row in everyone.recordings]
    conditions = sorted({entry.condition or "(none)" for entry in entries})
    if len(conditions) > 1 and spec.design.pool_conditions:
        yield Caution(
            "condition",
            f"the conditions {joined(conditions)} are averaged, as `pool_conditions` asks. Opening "
            "the eyes can change a measure more than disease does, so check that every subject "
            "has the same share of each.",
        )
    changes = {name: groups for name, groups in groups_of(entries).items() if len(groups) > 1}
    if changes:
        listed = some_of([f"{name} ({' to '.join(groups)})" for name, groups in changes.items()])
        yield Caution(
            "converted",
            f"some subjects change group between visits: {listed}. Tests of subjects, and the "
            "classifier, use only their visits in the first group. Models of visits use them all.",
        )
    method: Harmoniser | None = spec.harmonise
    if method and len(everyone.order) > 1 and (method.fit_on or told(method, entries)):
        yield Caution(
            "harmonised",
            f"{method.words()} was told the groups, and the tests treat its result as exact. Where "
            "the centres have different shares of each group, the p-values are then too small. "
            "Confirm each finding on values that are not harmonised, with centre as a covariate.",
        )


def of_losses(subjects: Subjects) -> Iterator[Caution]:
    """Whether some groups lost more subjects than others: from the study, or from one measure."""
    condition = {subjects.table.entries[row].condition for row in subjects.recordings}
    listed = groups_of([entry for entry in subjects.table.entries if entry.condition in condition])
    used = np.array([entry.subject for entry in subjects.entries])
    absent = frozenset(listed) - set(used)
    losses = defaultdict[frozenset[str], list[str]](list, {absent: []})
    for words, columns in subjects.variables.groupby("words", sort=False).indices.items():
        lost = np.isnan(subjects.values[:, columns]).all(axis=1)
        losses[absent | set(used[lost].tolist())].append(str(words))
    for names, measures in list(losses.items())[:50]:
        counts = {
            group: Counter(str(name in names) for name, own in listed.items() if own[:1] == [group])
            for group in subjects.groups
        }
        if len(counts := {group: own for group, own in counts.items() if own}) < 2:
            continue
        shares = [own["True"] / own.total() for own in counts.values()]
        one_sided = min(shares) == 0 and max(shares) >= 0.1 and len(names) > 1
        if one_sided or chi_squared(list(counts.values())) < ALPHA:
            each = joined([f"{own['True']} of {own.total()} in {g}" for g, own in counts.items()])
            what = "the study" if names == absent else some_of(measures)
            yield Caution(
                "excluded",
                f"the groups differ in who was left out of {what}: {each}. Those who remain may "
                "be the milder cases, and no adjustment can mend that. quality.csv has the "
                "reasons; loosen what excludes them, and report both results.",
            )
