"""The report's tables, as text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core import mean_defined
from ..execution.kept_warnings import some_of
from ..study.subjects import Subjects
from .findings import p_value, place

MOST_ROWS = 12


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    strong: Sequence[bool] = ()


def number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.4g}"


def spread(mean: float, sd: float) -> str:
    """A mean and its SD, both to the SD's second digit."""
    if not 1e-6 < sd < 1e6:
        return number(mean) + ("" if pd.isna(sd) else f" ± {sd:.2g}")
    decimals = max(0, 1 - int(np.floor(np.log10(sd))))
    return f"{mean:z.{decimals}f} ± {sd:.{decimals}f}"


def _hundredths(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.2f}"


def cohort(demographics: pd.DataFrame) -> Grid:
    groups = list(demographics["group"].unique())
    rows = []
    for variable, own in demographics.groupby("variable", sort=False):
        cells = [
            row["counts"] or (row["n"] if pd.isna(row["mean"]) else spread(row["mean"], row["sd"]))
            for row in own.to_dict("records")
        ]
        p = own["p"].iloc[0]
        rows.append(
            [variable, *cells, "" if pd.isna(p) else f"{p_value(p)} ({own['test'].iloc[0]})"]
        )
    return Grid(["", *(group or "(no group)" for group in groups), "p"], rows)


def recordings(quality: pd.DataFrame) -> Grid:
    rows = [
        (
            row.recording,
            row.group,
            row.status,
            *(number(value) for value in (row.sfreq, row.channels, row.seconds, row.seconds_used)),  # type: ignore[arg-type]
            row.rejected_for,
            row.channels_bad,
            row.components_removed,
            row.channels_left_out,
            row.reason or row.notes,
        )
        for row in quality.itertuples()
    ]
    header = (
        "Recording",
        "Group",
        "Status",
        "Hz",
        "Channels",
        "Seconds",
        "Used",
        "Rejected",
        "Bad channels",
        "Components",
        "Not EEG",
        "Notes",
    )
    return Grid(header, rows, list(quality["status"] != "ok"))


def strongest(tests: pd.DataFrame, alpha: float) -> Grid:
    """The tests with the smallest p, with each classifier's accuracy."""
    shown = tests.head(MOST_ROWS)
    columns: dict[str, list[object]] = {"Site": [place(row) for row in shown.itertuples()]}
    if tests["measure"].nunique() > 1:
        pairs = zip(shown["measure"], shown["family"], strict=True)
        columns["Parameters"] = [name[len(family) + 1 : -1] for name, family in pairs]
    columns["Groups"] = list(shown["groups"])
    if tests["test"].nunique() > 1:
        columns["Test"] = list(shown["test"])
    for title, side in (("First: mean ± SD", "first"), ("Second", "second")):
        if f"mean_{side}" in shown:
            columns[title] = list(map(spread, shown[f"mean_{side}"], shown[f"sd_{side}"]))
    effects = set(shown["effect"]) - {""}
    columns[effects.pop() if len(effects) == 1 else "Effect"] = list(
        map(_hundredths, shown["effect_size"])
    )
    columns["p"] = list(map(p_value, shown["p"]))
    columns["p (FDR)"] = list(map(p_value, shown["p_fdr"]))
    columns["AUC"] = list(map(_hundredths, shown["auc"]))
    for column in shown.filter(regex="_accuracy_loo$"):
        name = str(column).removesuffix("_accuracy_loo")
        pairs = zip(shown[column], shown[f"{name}_accuracy_in_sample"], strict=True)
        columns[f"{name}: left out (in-sample)"] = [
            "" if pd.isna(out) else f"{out:.0%} ({within:.0%})" for out, within in pairs
        ]
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    rows = list(zip(*columns.values(), strict=True))
    return Grid(list(columns), rows, list(shown["p_fdr"] <= alpha))


def means(subjects: Subjects, variables: pd.DataFrame) -> Grid:
    """What stands in for the tests when there are none."""
    shown = variables[variables["level"].isin(["global", "region", "state"])].head(3 * MOST_ROWS)
    samples = {group: subjects.of(group) for group in subjects.order} or {"All": subjects.values}
    cells = [mean_defined(values[:, shown.index]) for values in samples.values()]
    rows = zip(shown.itertuples(), np.transpose(cells), strict=True)
    return Grid(["Site", *samples], [[place(row), *map(number, own)] for row, own in rows])


def assumptions(checks: pd.DataFrame, alpha: float) -> Grid:
    rows = [
        (
            test,
            groups,
            f"{(own['p'] <= alpha).mean():.0%}",
            f"{(own['p_fdr'] <= alpha).sum()} of {len(own)}",
            some_of(list(own.loc[own["p_fdr"] <= alpha, "family"].unique()), 3),
        )
        for (test, groups), own in checks.groupby(["test", "groups"], sort=False)
    ]
    return Grid(("Check", "Groups", "Variables that fail", "After correction", "In"), rows)
