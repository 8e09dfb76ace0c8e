"""The classifier's part of the report."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...core import Place
from ..study.wording import p_value, place, titled
from . import head, plots
from .canvas import Drawing, grid
from .tables import MOST_ROWS, Grid


class Part(NamedTuple):
    sentence: str
    drawings: list[Drawing]
    models: Grid
    selected: Grid


def classification_part(
    summary: dict[str, Any], predictions: pd.DataFrame, atlas: Mapping[str, Place]
) -> Part:
    classes = summary["classes"]
    curves = {}
    for name in classes[len(classes) == 2 :]:
        chance, own = predictions[f"probability_{name}"].to_numpy(), predictions["class"] == name
        curves[name] = chance[own], chance[~own]
    drawings = [
        Drawing(
            "Subjects by true and predicted class, averaged over any repeats.",
            partial(_confusion, summary),
        ),
        Drawing(
            "Out-of-sample ROC. It takes each subject's mean probability over any repeats, so its "
            "area can differ a little from the figure above.",
            partial(plots.roc_curves, {"each class against the rest": curves}, orient=False),
        ),
        *_selected_on_the_head(summary["selected"], atlas),
    ]
    figures = ("accuracy", "balanced_accuracy", "kappa", "auc")
    rows = [["the whole procedure", "", "", *(f"{summary[key]:.2f}" for key in figures)]]
    rows += [
        [
            model["classifier"],
            model["selector"],
            f"{model['chosen']:.0%}",
            *(f"{model[k]:.2f}" for k in figures),
        ]
        for model in summary["models"]
    ]
    if baseline := summary["baseline"]:
        rows.append(
            [
                "baseline",
                " and ".join(baseline["columns"]),
                "",
                *(f"{baseline[k]:.2f}" for k in figures),
            ]
        )
    header = ("Model", "Features", "Chosen in", "Accuracy", "Balanced", "Kappa", "AUC")
    often = sorted(summary["selected"], key=lambda row: -row["share"])[:MOST_ROWS]
    chosen = [
        (
            titled(row["measure"], row["statistic"]),
            place(SimpleNamespace(**row)),
            row["selector"],
            f"{row['share']:.0%}",
        )
        for row in often
    ]
    return Part(
        _sentence(summary),
        drawings,
        Grid(header, rows, [True] + [False] * len(rows)),
        Grid(("Measure", "Site", "Selector", "Selected in"), chosen),
    )


def _sentence(summary: dict[str, Any]) -> str:
    def figure(key: str, form: str) -> str:
        low, high = summary["intervals"][key]
        return f"{summary[key]:{form}} ({low:{form}} to {high:{form}})"

    sizes = ", ".join(
        f"{name} {n}" for name, n in zip(summary["classes"], summary["subjects"], strict=True)
    )
    largest = max(summary["subjects"]) / sum(summary["subjects"])
    text = (
        f"A classifier named the right class for "
        f"{figure('accuracy', '.0%')} of the subjects that it "
        f"had not seen, where always naming the largest would give {largest:.0%}. Its AUC is "
        f"{figure('auc', '.2f')}; the brackets are 95 % intervals, and the classes are {sizes}."
    )
    if summary["intervals"]["auc"][0] <= 0.5:
        text = f"The classifier does no better than chance. {text.replace('A classifier', 'It', 1)}"
    if summary["condition"]:
        text += f" It used the condition {summary['condition']}."
    if "sensitivity" in summary:
        text += " Sensitivity is {sensitivity:.0%}, specificity {specificity:.0%}.".format(
            **summary
        )
    if baseline := summary["baseline"]:
        alone = " and ".join(baseline["columns"])
        text += f" From {alone} alone: {baseline['accuracy']:.0%}, AUC {baseline['auc']:.2f}."
    if shuffled := summary["permutation"]:
        count, p = shuffled["permutations"], p_value(shuffled["p"])
        text += f" Against {count} shuffles of the labels, p = {p}."
    return text


def _confusion(summary: dict[str, Any]) -> Figure:
    figure, ((axes,),) = grid(1, 1, 3.2, 3.1)
    table, ticks = np.array(summary["confusion"]), range(len(summary["classes"]))
    shares = table / table.sum(axis=1, keepdims=True)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, interpolation="none")
    for (row, column), count in np.ndenumerate(table):
        shade = "white" if shares[row, column] > 0.55 else "black"
        axes.text(column, row, f"{round(count, 1):g}", ha="center", va="center", color=shade)
    axes.set_xticks(ticks, summary["classes"])
    axes.set_yticks(ticks, summary["classes"])
    axes.set(xlabel="predicted", ylabel="true")
    return figure


def _selected_on_the_head(
    selected: list[dict[str, Any]], atlas: Mapping[str, Place]
) -> list[Drawing]:
    weights: Counter[str] = Counter()
    for row in selected:
        if row["level"] in ("channel", "pair"):
            weights.update(dict.fromkeys(filter(None, (row["site"], row["site2"])), row["share"]))
    if not (places := head.positions(list(weights), {}, atlas)):
        return []
    sizes = np.array([weights[site] for site in places], float)
    caption = "Where the selected channels and pairs lie: larger where selected more often."
    return [
        Drawing(
            caption, partial(head.bubbles, list(places), np.array(list(places.values())), sizes)
        )
    ]
