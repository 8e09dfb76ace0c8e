"""The plots of the norms' reports."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram

from ...core import Array
from ..normative.comparison import Variable
from .canvas import colour, grid


def tree(merges: Array, cut: float, names: Sequence[str]) -> Figure:
    figure = Figure((10, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2, 1), sharey=True)
    dendrogram(
        merges,
        labels=list(names),
        color_threshold=np.nextafter(cut, np.inf),  # A merge at the cut is within a cluster.
        ax=left,
        leaf_font_size=7,
        leaf_rotation=90,
        no_labels=len(names) > 60,
    )
    right.plot(np.arange(1, len(merges) + 1), merges[::-1, 2], "o-", color=colour(0), markersize=3)
    for axes in (left, right):
        axes.axhline(cut, color="black", linestyle="--", linewidth=0.8)
    left.set(ylabel="distance")
    right.set(xlabel="clusters left by the merge")
    return figure


def distances(values: Array, variables: Sequence[Variable]) -> Figure:
    """A line for each cluster, over the variables."""
    figure, ((axes,),) = grid(1, 1, 10.5, 2.8)
    for index, row in enumerate(values[:7]):
        axes.plot(row, ".-", color=colour(index), linewidth=0.7, label=f"cluster {index + 1}")
    shown = range(0, len(variables), -(-len(variables) // 80))
    axes.set_xticks(
        shown, [f"{variables[at][2]} {variables[at][1]}" for at in shown], rotation=90, fontsize=6.5
    )
    axes.set(ylabel="distance", xlim=(-1, len(variables)))
    figure.legend(loc="outside right upper")
    return figure


def course(
    names: Sequence[str], unusualness: Sequence[float], scores: Mapping[str, Sequence[float]]
) -> Figure:
    figure, ((left, right),) = grid(1, 2, 5, 3)
    left.plot(unusualness, "o-", color=colour(0))
    left.axhline(1, color="black", linestyle="--", linewidth=0.8)
    for index, (label, values) in enumerate(scores.items()):
        right.plot(values, "o-", color=colour(index), label=label)
    right.axhspan(-2, 2, color="0.92")
    for axes, label in ((left, "unusualness"), (right, "z")):
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
        axes.set(ylabel=label)
    figure.legend(loc="outside right upper")
    return figure
