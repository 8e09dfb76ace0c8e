"""The statistics in plain words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ...core import StatisticalTest
from ..notes import some_of
from ..statistics import VERSUS

_SITES = {
    "channel": "channels",
    "pair": "pairs",
    "region": "regions",
    "region_pair": "region pairs",
}


class Finding(NamedTuple):
    measure: str
    text: str


class Comparison(NamedTuple):
    """What one test found between one set of groups."""

    title: str
    findings: list[Finding]
    nothing: str


def p_value(p: float) -> str:
    return "" if pd.isna(p) else f"{p:.1e}" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def titled(measure: str, statistic: str) -> str:
    return measure if statistic == "value" else f"{measure} ({statistic})"


def place(row: Any) -> str:
    """Where a variable is, with its band."""
    site = f"{row.site}–{row.site2}" if row.site2 else row.site
    return str(site if row.band == "broadband" else f"{site} ({row.band})")


def comparisons(
    tests: pd.DataFrame, alpha: float, named: Mapping[str, StatisticalTest]
) -> list[Comparison]:
    """`tests` are the rows of statistics.csv that can be findings, each with its family."""
    found = []
    for (groups, test), rows in tests.groupby(["groups", "test"], sort=False):
        findings, silent = [], []
        for (family, statistic), own in rows.sort_values("p").groupby(
            ["family", "statistic"], sort=False
        ):
            title = titled(str(family), str(statistic))
            if (own["p_fdr"] <= alpha).any():
                findings.append(
                    Finding(
                        title,
                        _sentence(
                            own, str(groups).split(VERSUS)[0], alpha, named[str(test)].finding
                        ),
                    )
                )
            else:
                silent.append(title)
        nothing = f"Nothing survives correction in {some_of(silent, 6)}." if silent else ""
        if silent and not findings:
            best = next(rows.nsmallest(1, "p").itertuples())
            nearest = titled(str(best.measure), str(best.statistic))
            nothing += f" The nearest is {nearest} at {_evidence(best)}."
        found.append(Comparison(f"{groups} ({test})", findings, nothing))
    return found


def _sentence(rows: pd.DataFrame, first: str, alpha: float, direction: str) -> str:
    significant = rows[rows["p_fdr"] <= alpha]
    if significant["auc"].notna().all():  # Only two groups have a direction.
        if (significant["effect_size"] > 0).all():
            direction = f"is higher in {first}"
        elif (significant["effect_size"] < 0).all():
            direction = f"is lower in {first}"
    counts, totals = significant["level"].value_counts(), rows["level"].value_counts()
    where = [
        "in the global mean"
        if level == "global" and totals[level] == 1
        else f"in {counts[level]} of {totals[level]} {_noun(str(level), rows)}"
        for level in (*_SITES, "state", "global")
        if level in counts
    ]
    best = next(significant.itertuples())
    variant = (
        "" if best.measure == best.family else f"{str(best.measure)[len(str(best.family)) :]} "
    )
    return f"{direction} {', '.join(where)}. Strongest: {variant}{_evidence(best)}."


def _noun(level: str, rows: pd.DataFrame) -> str:
    if rows["band"].nunique() > 1 or rows["measure"].nunique() > 1:
        return f"{level.replace('_', '-')} tests"
    return _SITES.get(level, f"{level}s")


def _evidence(row: Any) -> str:
    parts = [f"p = {p_value(row.p)}", f"corrected {p_value(row.p_fdr)}"]
    if pd.notna(row.effect_size):
        parts.append(f"{row.effect or 'effect size'} = {row.effect_size:.2f}")
    if pd.notna(row.auc):
        parts.append(f"AUC {row.auc:.2f}")
    return f"{place(row)}, {', '.join(parts)}"
