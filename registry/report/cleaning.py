"""What cleaning took out, and the spectra before and after it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...core import Array
from ..measuring.mean_spectrum import FREQUENCIES
from .canvas import PALETTE, Drawing, colour, grid
from .tables import Grid


def cleaning_table(used: pd.DataFrame) -> Grid:
    def span(values: "pd.Series[float]", form: str) -> str:
        low, middle, high = (format(x, form) for x in values.quantile([0, 0.5, 1]))
        return middle if low == high else f"{middle} ({low} to {high})"

    rows = [
        (
            group or "(no group)",
            len(own),
            span(own["sfreq"], "g"),
            span(own["seconds"], ".0f"),
            span(own["share_rejected"], ".0%"),
            (own["channels_bad"] != "").sum(),
            (own["components_removed"] != "").sum(),
        )
        for group, own in used.groupby("group")
    ]
    header = ("Group", "Recordings", "Rate, Hz", "Length, s: median (range)", "Rejected")
    return Grid((*header, "With bad channels", "With components removed"), rows)


def cleaning_drawings(
    quality: pd.DataFrame, spectra: Sequence[Sequence[Array]], order: Sequence[str]
) -> Iterator[Drawing]:
    """`spectra` has a pair for each row of `quality`."""
    used = quality["status"] == "ok"
    members = {name: used & (quality["group"] == name) for name in order[: len(PALETTE)]}
    groups = {
        name: np.array([spectra[at] for at in np.flatnonzero(own).tolist()])
        for name, own in (members or {"all": used}).items()
    }
    if any((own > 0).any() for own in groups.values()):
        yield Drawing(
            "Spectra before and after filtering, cleaning and re-referencing, averaged over the "
            "channels. A line is a group's median recording, and its band holds the middle 80 %.",
            partial(_spectra, groups),
        )


def _spectra(groups: Mapping[str, Array]) -> Figure:
    figure, (axes,) = grid(1, 2, 4.6, 2.7)
    axes[1].sharey(axes[0])
    for side, (one, title) in enumerate(zip(axes, ("As read", "As measured"), strict=True)):
        for index, own in enumerate(groups.values()):
            known = (own[:, side] > 0).any(axis=0)
            if known.any():
                low, middle, high = np.nanpercentile(own[:, side, known], [10, 50, 90], axis=0)
                f = FREQUENCIES[known]
                one.fill_between(f, low, high, color=colour(index), alpha=0.15, linewidth=0)
                one.plot(f, middle, color=colour(index), linewidth=1.2)
        one.set(title=title, xlabel="frequency (Hz)", yscale="log")
        one.yaxis.set_major_formatter("{x:g}")
    low, high = axes[0].get_ylim()
    axes[0].set(ylabel="power (µV²/Hz)", ylim=(max(low, high * 1e-6), high))
    axes[1].set_xlim(axes[0].get_xlim())
    figure.legend(axes[0].lines, groups, loc="outside right upper")
    return figure
