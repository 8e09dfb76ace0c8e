"""The methods paragraph: what this run did, in words that a paper can start from."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd
from pydantic.fields import FieldInfo

from ...core import Band, Method
from ..execution.kept_warnings import span
from ..results.files import Results
from ..spec import RunSpec
from ..study.subjects import Subjects
from .findings import joined

MOST_LISTED = 12


class Account:
    """`paragraphs` cite `references` by number, from 1."""

    def __init__(self, spec: RunSpec, results: Results, subjects: Subjects) -> None:
        self.references: list[str] = []
        used = results.quality[results.quality["status"] == "ok"]
        self.paragraphs = [
            " ".join([self._cohort(results, used, subjects), *self._preparation(spec, used)]),
            self._measures(spec),
            " ".join([*self._statistics(spec), *self._classification(spec)]),
            f"The analysis used eegplug {results.record['versions']['eegplug']}, "
            f"with seed {spec.seed}.",
        ]

    def _named(self, method: Method, brief: bool = False) -> str:
        """Its words, its parameters, and the numbers of its references."""
        self.references += [one for one in method.references if one not in self.references]
        numbers = ", ".join(str(self.references.index(one) + 1) for one in method.references)
        fields = type(method).model_fields
        settings = [
            f"{key.replace('_', ' ')} = {self._value(value)}{_unit(key, value, fields[key])}"
            for key, value in method
            if key != "label" and value is not None and value != ()
            # A nested method's bands are its host's.
            if not brief or (value != fields[key].default and key != "bands")
        ]
        return (
            method.words()
            + f" ({'; '.join(settings)})" * bool(settings)
            + f" [{numbers}]" * bool(numbers)
        )

    def _value(self, value: Any) -> str:
        if isinstance(value, Method):
            return self._named(value, brief=True)
        if isinstance(value, Band):
            edges = f"{value.low:g}-{value.high:g} Hz"
            return edges if value.name[0].isdigit() else f"{value.name} {edges}"
        if isinstance(value, tuple):
            more = f" and {len(value) - MOST_LISTED} more" * (len(value) > MOST_LISTED)
            return ", ".join(map(self._value, value[:MOST_LISTED])) + more
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:g}" if isinstance(value, float) else str(getattr(value, "name", value))

    def _listed(self, methods: Iterable[Method], brief: bool = False) -> str:
        return joined([self._named(method, brief) for method in methods])

    def _cohort(self, results: Results, used: pd.DataFrame, subjects: Subjects) -> str:
        sizes = ", ".join(f"{group} {subjects.sizes[group]}" for group in subjects.order)
        excluded = len(results.quality) - len(used)
        return (
            f"We analysed {len(used)} "
            f"{'simulated ' * results.record['simulated']}EEG recordings of "
            f"{len(subjects.entries)} subjects{f' ({sizes})' * bool(sizes)}, "
            f"with {span(used['channels'])} "
            f"channels at {span(used['sfreq'])} Hz and {span(used['seconds'].round())} s long."
            + f" {excluded} more could not be used."
            * bool(excluded)
        )

    def _preparation(self, spec: RunSpec, used: pd.DataFrame) -> Iterable[str]:
        if spec.preprocess:
            yield f"They went through, in order: {self._listed(spec.preprocess)}."
        losses = {
            "Channels were found bad": "channels_bad",
            "Components were removed": "components_removed",
        }
        for what, column in losses.items():
            if count := (used[column] != "").sum():
                yield f"{what} in {count} of them."
        yield (
            f"A median of {used['share_rejected'].median():.0%} "
            f"of the signal was rejected (at most "
            f"{used['share_rejected'].max():.0%}), which left {span(used['epochs'])} epochs of "
            f"{spec.epochs.seconds:g} s."
        )

    def _measures(self, spec: RunSpec) -> str:
        counts = Counter(measure.label or measure.name for measure in spec.measures)
        firsts = {one.label or one.name: one for one in reversed(spec.measures)}
        each = [
            self._named(firsts[name])
            + f" with {count - 1} more setting{'s' * (count > 2)}" * (count > 1)
            for name, count in counts.items()
        ]
        return (
            f"The measures were {joined(each)}. A measure that names its seconds took the first so "
            "many clean ones in a row, and any other was averaged over the epochs. A subject's "
            "recordings were averaged."
            if any("seconds" in type(measure).model_fields for measure in spec.measures)
            else f"The measures were {joined(each)}. Each was averaged over a recording's epochs, "
            "and then over a subject's recordings."
        )

    def _statistics(self, spec: RunSpec) -> Iterable[str]:
        if spec.statistics:
            for checks, lead in (
                (False, "Each variable was tested with"),
                (True, "Assumptions were checked with"),
            ):
                if tests := [test for test in spec.statistics.test if test.assumption == checks]:
                    yield f"{lead} the {self._listed(tests, brief=True)}."
            yield (
                f"The false discovery rate was held at {spec.statistics.alpha:g} by Benjamini and "
                "Hochberg's method, over each measure's sites, bands and settings at each level."
            )

    def _classification(self, spec: RunSpec) -> Iterable[str]:
        if settings := spec.classification:
            selection = f", with features from {self._listed(settings.selectors)}" * bool(
                settings.selectors
            )
            yield (
                f"Subjects were classified by {self._listed(settings.classifiers)}{selection}"
                f"{' or with all of them' * bool(selection and settings.keep_all)}. "
                f"The estimate is from "
                f"{self._named(settings.validation)}; imputation, "
                f"scaling, selection, tuning and the "
                "choice of model were redone in each training set."
            )


def _unit(key: str, value: Any, field: FieldInfo) -> str:
    """The unit that a number's description gives."""
    units = {r"in Hz": " Hz", r"in seconds|^Seconds": " s"}
    found = (unit for words, unit in units.items() if re.search(words, field.description or ""))
    return next(found, "") if isinstance(value, float) and key != "seconds" else ""
