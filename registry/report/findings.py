"""The statistics in plain words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ...core import BROADBAND, StatisticalTest
from ..execution.kept_warnings import some_of
from ..study.statistics import VERSUS

# From the finest level to the coarsest.
_SITES = {
    "channel": "channels",
    "pair": "pairs",
    "region": "regions",
    "region_pair": "region pairs",
    "state": "states",
    "global": "",
}
_STATISTICS = {"sd": "SD over time", "sd_normalised": "SD over time, normalised"}


class Finding(NamedTuple):
    measure: str
    """The title of its section."""
    words: str
    text: str
    evidence: str


class Comparison(NamedTuple):
    """What one test found between one set of groups."""

    groups: str
    test: str
    findings: list[Finding]
    nothing: str


def p_value(p: float) -> str:
    return "" if pd.isna(p) else f"{p:.1e}" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def titled(measure: str, statistic: str) -> str:
    return measure if statistic == "value" else f"{measure} ({statistic})"


def worded(words: str, statistic: str) -> str:
    return titled(words, _STATISTICS.get(statistic, statistic))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(items: list[str], separator: str = ", ") -> str:
    return " and ".join(filter(None, (separator.join(items[:-1]), *items[-1:])))


def place(row: Any) -> str:
    """Where a variable is, with its band."""
    site = f"{row.site}–{row.site2}" if row.site2 else row.site
    return str(site if row.band == BROADBAND else f"{site} ({row.band})")


def comparisons(
    tests: pd.DataFrame, alpha: float, named: Mapping[str, StatisticalTest]
) -> list[Comparison]:
    """`tests` are the rows of statistics.csv that can be findings, with their family and words."""
    found = []
    for (groups, name), rows in tests.groupby(["groups", "test"], sort=False):
        findings, silent, test = [], [], named[str(name)]
        for _, own in rows.sort_values("p").groupby(["family", "statistic"], sort=False):
            best: Any = next(own.itertuples())
            words = worded(best.words, best.statistic)
            if not (own["p_fdr"] <= alpha).any():
                silent.append(words)
                continue
            text = _sentence(own.sort_index(), str(groups).split(VERSUS)[0], alpha, test)
            evidence = _evidence(next(own[own["p_fdr"] <= alpha].itertuples()))
            findings.append(
                Finding(titled(best.family, best.statistic), capital(words), text, evidence)
            )
        nothing = f"Nothing survives correction in {some_of(silent, 8)}." if silent else ""
        if silent and not findings:
            best = next(rows.nsmallest(1, ["p_fdr", "p"]).itertuples())
            nothing = (
                f"Nothing survives correction. "
                f"The nearest is {worded(best.words, best.statistic)}: "
                f"{_evidence(best)}."
            )
        found.append(
            Comparison(str(groups), test.words() + str(name)[len(test.name) :], findings, nothing)
        )
    return found


def _sentence(rows: pd.DataFrame, first: str, alpha: float, test: StatisticalTest) -> str:
    """For each direction, its bands, each with its extent at the finest level that shows it."""
    significant = rows[rows["p_fdr"] <= alpha]
    ways = pd.Series(test.finding, significant.index)
    if significant["auc"].notna().all():  # Only two groups have a direction.
        signs = {True: f"is higher in {first}", False: f"is lower in {first}"}
        apart = significant["mean_first"] - significant["mean_second"]
        ways = ((significant["effect_size"] if test.compares == "two" else apart) > 0).map(signs)
    clauses = []
    for way, own in significant.groupby(ways.to_numpy(), sort=False):
        extents = []
        for band, inside in own.groupby("band", sort=False):
            level = next(level for level in _SITES if level in set(inside["level"]))
            every = rows[(rows["band"] == band) & (rows["level"] == level)]
            count, total = (
                len(x.drop_duplicates(["site", "site2"]))
                for x in (inside[inside["level"] == level], every)
            )
            # A follow-up is reported for some of the sites only.
            among = " followed up" * bool("follows" in every and every["follows"].notna().all())
            extent = (
                f"{count} of {total} {_SITES[level]}{among}" if _SITES[level] else "the whole head"
            )
            extents.append(extent if band == BROADBAND else f"{band} ({extent})")
        clauses.append(f"{way}, in {joined(extents)}")
    return "; it ".join(clauses) + "."


def _evidence(row: Any) -> str:
    parts = [place(row), f"p = {p_value(row.p)}", f"corrected {p_value(row.p_fdr)}"]
    if row.measure != row.family:
        parts.insert(0, row.measure[len(row.family) + 1 : -1])
    if pd.notna(row.effect_size):
        parts.append(f"{row.effect or 'effect size'} = {row.effect_size:.2f}")
    if pd.notna(row.auc):
        parts.append(f"AUC {row.auc:.2f}")
    return ", ".join(parts)
