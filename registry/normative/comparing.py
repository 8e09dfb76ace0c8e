"""One person against the norms."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core import DataError
from ..execution.kept_warnings import some_of
from .database import Database
from .fitting import Verdict, profile
from .people import Person, Variable

NOTABLE = 2


class Deviation(NamedTuple):
    site: str
    band: str
    z: float
    z_conditional: float
    measure: str


@dataclass(frozen=True, eq=False)
class Comparison:
    recording: str
    variables: list[Variable]
    verdict: Verdict
    warnings: list[str]

    @property
    def within_norms(self) -> bool:
        return self.verdict.within

    @property
    def deviations(self) -> list[Deviation]:
        """The variables with a score of 2 or more either way, by falling |z_conditional|.

        Of many variables, a healthy person has a few.
        """
        scores = zip(self.variables, self.verdict.z, self.verdict.z_conditional, strict=True)
        found = [
            Deviation(site, band, float(z), float(conditional), measure)
            for (measure, band, site), z, conditional in scores
            if max(abs(z), abs(conditional)) >= NOTABLE
        ]
        return sorted(found, key=lambda deviation: -abs(deviation.z_conditional))

    def as_json(self) -> dict[str, Any]:
        return {
            "recording": self.recording,
            "within_norms": self.within_norms,
            "deviations": [deviation._asdict() for deviation in self.deviations],
            "unusualness": self.verdict.unusualness,
            "cluster": self.verdict.cluster + 1 if self.verdict.in_cluster else None,
            "warnings": self.warnings,
        }


def other_reference(person: Person, database: Database) -> str:
    """Why the recording seems to have another reference than the norms', if it does."""
    modes = [subject.common_mode for subject in database.subjects]
    if min(modes) - 0.1 <= person.common_mode <= max(modes) + 0.1:
        return ""
    return (
        f"its channels share {person.common_mode:.0%} of their variance, against {min(modes):.0%} "
        f"to {max(modes):.0%} in the norms: it probably has another reference"
    )


def compared(person: Person, database: Database) -> Comparison:
    has = set(person.variables)
    columns = np.array([variable in has for variable in database.variables])
    if columns.mean() < 0.5:
        raise DataError(
            f"{person.recording} has under half of the norms' channels. Check its labels."
        )
    variables = [variable for variable in database.variables if variable in has]
    settings, fit = database.settings, database.fit
    own = profile(person.of(variables), settings, fit.parameters[columns], database.seed)

    notes = []
    if lacking := list(dict.fromkeys(v[2] for v in database.variables if v not in has)):
        notes.append(
            f"its montage lacks {some_of(lacking, 10)}, which also shifts an average reference"
        )
    ages = database.ages[np.isfinite(database.ages)]
    if len(ages) and not ages.min() <= person.age <= ages.max():
        age = "is not given" if np.isnan(person.age) else f"is {person.age:g}"
        notes.append(f"the age {age}, and the norms' subjects are {ages.min():g} to {ages.max():g}")
    notes += filter(None, [other_reference(person, database)])
    if own.normal < 1:
        notes.append(f"only {own.normal:.0%} of its variables could be made normal")
    if any(person.samples == member.samples for member in database.people):
        notes.append("it is one of the norms' own recordings, so it looks more usual than it is")
    return Comparison(person.recording, variables, fit.judge(own, settings, columns), notes)
