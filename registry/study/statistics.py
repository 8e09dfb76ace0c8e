"""Comparing the groups on every variable."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, rankdata

from ...core import Array, Classifier, StatisticalTest, warn
from ..measuring.loading import blamed_on
from ..spec import Statistics
from ..spec.result_names import method_names
from . import covariates
from .subjects import Subjects
from .table import KEYS

LEADING = [*KEYS, "test", "groups", "effect_size", "p", "p_fdr", "auc"]
VERSUS = " vs "
Columns = Mapping[str, Any]


def comparisons(test: StatisticalTest, order: Sequence[str]) -> list[tuple[str, ...]]:
    """The sets of groups that a test is given. Of two, the reference is second. () is everyone."""
    if test.compares == "one":
        return [(group,) for group in order]
    if test.compares == "within":
        return [*((group,) for group in order if len(order) > 1), ()]
    if test.compares == "all":
        return [(*order[1:], order[0])]
    return [(later, earlier) for earlier, later in combinations(order, 2)]


def named_tests(settings: Statistics) -> dict[str, StatisticalTest]:
    every = (each for test in settings.test for each in (test, *test.follow_ups()))
    return method_names(list({repr(test): test for test in every}.values()))


def _given_to(
    test: StatisticalTest, subjects: Subjects, groups: tuple[str, ...]
) -> tuple[list[Array], dict[str, Array]]:
    """The samples, and the test's columns for all their rows. Who lacks a column is left out."""
    values = subjects.values
    if conditions := test.conditions():
        values = subjects.under(conditions[0]) - subjects.under(conditions[1])
    columns = {name: covariates.coded(subjects.entries, name) for name in test.columns()}
    known = np.isfinite(np.hstack([np.empty((len(values), 0)), *columns.values()])).all(axis=1)
    if not known.all():
        warn(f"{test.name} leaves out {(~known).sum()} subjects who lack {' or '.join(columns)}")
    labels = np.array([entry.group for entry in subjects.entries])
    members = [labels == group for group in groups] or [np.isin(labels, subjects.order or [""])]
    rows = [np.flatnonzero(own & known) for own in members]
    return [values[own] for own in rows], {k: v[np.concatenate(rows)] for k, v in columns.items()}


def _to_follow(table: pd.DataFrame, alpha: float) -> Any:
    """The variables that differ, and all those of a band whose global value does."""
    differs = table["p_fdr"] <= alpha
    overall = differs & (table["level"] == "global")
    return differs | overall.groupby(
        [table[key] for key in ("measure", "band", "statistic")]
    ).transform("any")


def compare_groups(subjects: Subjects, settings: Statistics, seed: int) -> pd.DataFrame:
    """A row for each variable, test and set of groups."""
    order = [group for group in subjects.order if subjects.sizes[group] > 1]
    if small := [group for group in subjects.order if group not in order]:
        warn(f"groups of a single subject are not tested: {', '.join(small)}")
    possible = [test for test in settings.test if len(order) > 1 or test.compares == "within"]
    if not possible:
        warn("no statistics: they need two groups, each of two or more usable subjects")
        return pd.DataFrame(columns=[*LEADING, "test_statistic", "effect", "n"])

    @cache
    def described(groups: tuple[str, ...]) -> pd.DataFrame:
        describe = partial(_describe, classifiers=settings.classifiers, seed=seed)
        return _on_complete(describe, [subjects.of(group) for group in groups])

    def tested(name: str, test: StatisticalTest, groups: tuple[str, ...]) -> pd.DataFrame:
        samples, columns = _given_to(test, subjects, groups)
        with blamed_on(name), np.errstate(all="ignore"):
            outcome = _on_complete(
                lambda complete, rows: test.with_columns(
                    complete, {key: own[rows] for key, own in columns.items()}, seed
                )._asdict(),
                samples,
            )
        outcome = outcome.reindex(columns=["statistic", "p", "effect_size"])
        table = subjects.variables[KEYS].join(
            outcome.rename(columns={"statistic": "test_statistic"})
        )
        table = table.assign(
            test=name,
            groups=VERSUS.join(groups) or "everyone",
            effect=test.effect,
            p_fdr=_corrected(table["p"].to_numpy(), subjects.variables),
            n=sum(np.isfinite(sample).sum(axis=0) for sample in samples),
        )
        if len(groups) == 2 and not test.assumption:
            table = table.join(described(groups))
        return table

    names = {repr(test): name for name, test in named_tests(settings).items()}
    tables = []
    for test in possible:
        own = [tested(names[repr(test)], test, groups) for groups in comparisons(test, order)]
        tables += own
        wanted = np.any([_to_follow(table, settings.alpha) for table in own], axis=0)
        for second in test.follow_ups():
            if wanted.any() and second not in settings.test:
                # Corrected over every variable, and only then cut down: correcting among the
                # chosen ones alone would use the same difference twice.
                tables += [
                    tested(names[repr(second)], second, groups)[wanted].assign(
                        follows=names[repr(test)]
                    )
                    for groups in comparisons(second, order)
                ]
    joined = pd.concat(tables, ignore_index=True)
    if untested := int(joined["p"].isna().sum()):
        warn(
            f"{untested} tests have no result: too few subjects have a value, all values are "
            "equal, or a covariate repeats what is tested"
        )
    return joined.reindex(columns=[*LEADING, *(c for c in joined.columns if c not in LEADING)])


def _corrected(p: Array, variables: pd.DataFrame) -> Array:
    """Benjamini-Hochberg over a measure's sites, bands and parameter values, level by level."""
    corrected = np.full(len(p), np.nan)
    for family in variables.groupby(["family", "level", "statistic"]).indices.values():
        tested = np.asarray(family)[np.isfinite(p[family])]
        if len(tested):
            corrected[tested] = false_discovery_control(np.clip(p[tested], 0, 1))
    return corrected


def _on_complete(
    compute: Callable[[list[Array], Any], Columns], samples: list[Array]
) -> pd.DataFrame:
    """Call `compute` on the subjects that have values, once per pattern of missing ones."""
    present = np.packbits(np.isfinite(np.vstack(samples)), axis=0).T
    patterns = defaultdict(list)
    for variable, pattern in enumerate(present):
        patterns[pattern.tobytes()].append(variable)
    columns: dict[str, Array] = defaultdict(lambda: np.full(len(present), np.nan))
    for variables in patterns.values():
        complete = [x[np.isfinite(x[:, variables[0]])][:, variables] for x in samples]
        if min(map(len, complete)) > 1:
            for name, values in compute(
                complete, np.isfinite(np.concatenate([x[:, variables[0]] for x in samples]))
            ).items():
                columns[name][variables] = np.where(np.isfinite(values), values, np.nan)
    return pd.DataFrame(columns, index=range(len(present)))


def _describe(
    samples: list[Array], _: Any, classifiers: Sequence[Classifier], seed: int
) -> Columns:
    """Two groups' means and how well each variable parts them. The first group is positive."""
    first, second = samples
    x = np.vstack(samples)
    positive = np.arange(len(x)) < len(first)
    wins = rankdata(x, axis=0)[positive].sum(axis=0) - len(first) * (len(first) + 1) / 2
    share = wins / (len(first) * len(second))
    columns: dict[str, Any] = {"auc": np.maximum(share, 1 - share)}
    for place, sample in (("first", first), ("second", second)):
        columns[f"n_{place}"] = len(sample)
        columns[f"mean_{place}"] = sample.mean(axis=0)
        columns[f"sd_{place}"] = sample.std(axis=0, ddof=1)
    for name, classifier in method_names(classifiers).items():
        with blamed_on(name):
            predictions = classifier.per_variable(x, positive, seed)
        columns |= {f"{name}_{key}": value for key, value in predictions.fitted.items()}
        for how, called in (("in_sample", predictions.in_sample), ("loo", predictions.left_out)):
            right = called == positive[:, None]
            columns[f"{name}_accuracy_{how}"] = right.mean(axis=0)
            columns[f"{name}_sensitivity_{how}"] = right[positive].mean(axis=0)
            columns[f"{name}_specificity_{how}"] = right[~positive].mean(axis=0)
    return columns
