import math
from collections.abc import Iterable
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...core import (
    Array,
    Connectivity,
    Layout,
    Method,
    Several,
    Signal,
    SpecError,
    Surrogate,
    Values,
    Windows,
    hookimpl,
    warn,
)
from ._graph import WithConnectivity
from ._null import Null, over_surrogates

ALPHA = 0.05


class DynamicConnectivity(WithConnectivity):
    """How much connectivity changes over time, against surrogates in which it does not.

    Connectivity is taken in sliding windows over the first clean `seconds`. Per pair and band:
    `mean` and `sd` (κ, ddof 1) over the windows; `sd_normalised`, κ over the surrogates' mean κ;
    `z` against the pair's surrogate κ; `p` = (1 + surrogates with κ at least as large)/(1 +
    surrogates); and `p_fdr`, by Benjamini-Hochberg over the band's pairs.

    Differs from Chaparro's work, whose p can be 0, whose z divides by an SD pooled over pairs,
    and which filters each window on its own rather than the whole stretch once.
    """

    name = "dynamic_connectivity"
    abbreviations = ("dFC",)
    unit = "no unit"
    references = (
        "Chaparro 2019, master's thesis, University of Valladolid",
        "Núñez et al. 2019, J Neural Eng 16(5):056030",
    )
    examples = ({"bands": ["alpha"], "seconds": 8, "window": 3, "surrogates": 5},)
    parameter_units = {"seconds": "s", "window": "s", "overlap": ""}

    connectivity: Several[Connectivity] = Field(
        ["aec", "pli", "coherence"],  # type: ignore[arg-type]
        min_length=1,
        description="One measure, or a list. They share the surrogates.",
    )
    seconds: float = Field(60, gt=0, description="The length of the stretch.")
    window: float = Field(15, gt=0, description="The length of a window, in seconds.")
    overlap: float = Field(0.5, ge=0, le=0.99, description="The share of it in the next one.")
    surrogates: int = Field(500, ge=0, le=10**6, description="With 0, only mean and sd are given.")
    surrogate: Surrogate = Field("aaft", description="How they are made.")  # type: ignore[assignment]

    @model_validator(mode="after")
    def _has_two_windows(self) -> Self:
        if self.window * (2 - self.overlap) > self.seconds:
            raise SpecError(f"{self.seconds:g} s do not hold two windows; shorten `window`")
        return self

    def check(self, layout: Layout) -> None:
        for connectivity in self.connectivity:
            connectivity.check(layout._replace(epoch_seconds=self.window))
        # Benjamini-Hochberg passes the smallest possible p only if this many pairs share it.
        pairs = math.comb(len(layout.channels), 2)
        needed, tolerable = math.ceil(pairs / ALPHA / (1 + self.surrogates)), math.ceil(pairs / 10)
        if self.surrogates and needed > tolerable:
            unless = "" if needed > pairs else f" unless {needed} of {pairs} beat every surrogate"
            warn(
                f"with {self.surrogates} surrogates, no pair can survive FDR at {ALPHA}{unless}. "
                f"For p_fdr, use {math.ceil(pairs / ALPHA / tolerable)} or more"
            )

    def cost(self, layout: Layout) -> float:
        values = len(layout.channels) ** 2 * self.seconds * layout.sfreq / (1 - self.overlap)
        return 6e-10 * values * len(self.bands) * len(self.connectivity) * (1 + self.surrogates)

    def measure(self, signal: Signal) -> Iterable[Values]:
        x = signal.first(self.seconds)
        length = round(self.window * signal.sfreq)
        # Rounded down, so that the last window still fits where the step is no whole number.
        step = max(1, math.floor(length * (1 - self.overlap) + 1e-9))

        def over_time(x: Array) -> Array:
            """(measures, bands, windows, channels, channels)"""
            windows = Windows(x, signal.sfreq, length, step)
            return np.array([connectivity.sliding(windows) for connectivity in self.connectivity])

        observed = over_time(x)
        null = Null(observed.std(axis=2, ddof=1))
        statistics = {"mean": observed.mean(axis=2), "sd": null.observed}
        if self.surrogates:
            make = self.surrogate.maker(x)
            for spread in over_surrogates(
                lambda rng: over_time(make(rng)).std(axis=2, ddof=1), self.surrogates, signal
            ):
                null.add(spread)
            statistics |= {"sd_normalised": null.normalised, "z": null.z, "p": null.p}
            statistics["p_fdr"] = _corrected(null.p)
        for part, index in np.ndindex(observed.shape[:2]):
            for statistic, values in statistics.items():
                yield Values(
                    "pair",
                    signal.channels,
                    values[part, index],
                    self.bands[index].name,
                    statistic,
                    part,
                    reason=self.connectivity[part].undefined
                    if np.isnan(observed[part, index]).any()
                    else "too few surrogates differ",
                    baseline=1 if statistic == "sd_normalised" else None,
                    summarise=statistic in ("mean", "sd", "sd_normalised"),
                )


def _corrected(p: Array) -> Array:
    from scipy.stats import false_discovery_control

    corrected = np.full(p.shape, np.nan)
    for index in np.ndindex(p.shape[:2]):
        a, b = np.nonzero(np.triu(np.isfinite(p[index]), 1))
        if len(a):
            corrected[index][a, b] = corrected[index][b, a] = false_discovery_control(
                p[index][a, b]
            )
    return corrected


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [DynamicConnectivity]
