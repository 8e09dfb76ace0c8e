"""Comparing the groups on every variable."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, rankdata

from ..core import Array, Classifier, StatisticalTest, warn
from .naming import method_names
from .reading import blamed_on
from .spec import Statistics
from .subjects import Subjects
from .table import KEYS

LEADING = [*KEYS, "test", "groups", "effect_size", "p", "p_fdr", "auc"]
VERSUS = " vs "
Columns = Mapping[str, Any]


def comparisons(test: StatisticalTest, order: Sequence[str]) -> list[tuple[str, ...]]:
    """The sets of groups that a test is given. Of two, the reference comes second."""
    if test.compares == "one":
        return [(group,) for group in order]
    if test.compares == "all":
        return [(*order[1:], order[0])]
    return [(later, earlier) for earlier, later in combinations(order, 2)]


def compare_groups(subjects: Subjects, settings: Statistics, seed: int) -> pd.DataFrame:
    """A row for each variable, test and set of groups."""
    order = [group for group in subjects.order if subjects.sizes[group] > 1]
    if small := [group for group in subjects.order if group not in order]:
        warn(f"groups of a single subject are not tested: {', '.join(small)}")
    if len(order) < 2:
        warn("no statistics: they need two groups, each of two or more usable subjects")
        return pd.DataFrame(columns=LEADING)

    @cache
    def described(groups: tuple[str, ...]) -> pd.DataFrame:
        describe = partial(_describe, classifiers=settings.classifiers, seed=seed)
        return _on_complete(describe, [subjects.of(group) for group in groups])

    tables = []
    for name, test in method_names(settings.test).items():
        for groups in comparisons(test, order):
            with blamed_on(name), np.errstate(all="ignore"):
                outcome = _on_complete(
                    lambda samples, test=test: test(samples, seed)._asdict(),  # type: ignore[misc]
                    [subjects.of(group) for group in groups],
                )
            outcome = outcome.reindex(columns=["statistic", "p", "effect_size"])
            table = pd.concat(
                [subjects.variables[KEYS], outcome.rename(columns={"statistic": "test_statistic"})],
                axis=1,
            ).assign(test=name, groups=VERSUS.join(groups), effect=test.effect)
            table["p_fdr"] = _corrected(table["p"].to_numpy(), subjects.variables)
            table["n"] = sum(np.isfinite(subjects.of(group)).sum(axis=0) for group in groups)
            if len(groups) == 2 and not test.assumption:
                table = table.join(described(groups))
            tables.append(table)
    joined = pd.concat(tables, ignore_index=True)
    if untested := int(joined["p"].isna().sum()):
        warn(f"{untested} tests have no result: too few subjects have a value, or all are equal")
    return joined.reindex(columns=[*LEADING, *(c for c in joined.columns if c not in LEADING)])


def _corrected(p: Array, variables: pd.DataFrame) -> Array:
    """Benjamini-Hochberg over a measure's sites, bands and parameter values, level by level."""
    corrected = np.full(len(p), np.nan)
    for family in variables.groupby(["family", "level", "statistic"]).indices.values():
        tested = np.asarray(family)[np.isfinite(p[family])]
        if len(tested):
            corrected[tested] = false_discovery_control(np.clip(p[tested], 0, 1))
    return corrected


def _on_complete(compute: Callable[[list[Array]], Columns], samples: list[Array]) -> pd.DataFrame:
    """Call `compute` on the subjects that have values, once per pattern of missing ones."""
    present = np.packbits(np.isfinite(np.vstack(samples)), axis=0).T
    patterns = defaultdict(list)
    for variable, pattern in enumerate(present):
        patterns[pattern.tobytes()].append(variable)
    columns: dict[str, Array] = defaultdict(lambda: np.full(len(present), np.nan))
    for variables in patterns.values():
        complete = [x[np.isfinite(x[:, variables[0]])][:, variables] for x in samples]
        if min(map(len, complete)) > 1:
            for name, values in compute(complete).items():
                columns[name][variables] = np.where(np.isfinite(values), values, np.nan)
    return pd.DataFrame(columns, index=range(len(present)))


def _describe(samples: list[Array], classifiers: Sequence[Classifier], seed: int) -> Columns:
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
