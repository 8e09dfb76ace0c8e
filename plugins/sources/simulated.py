from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from ...core import Entry, Method, Source, hookimpl
from ._simulate import simulate


class Simulated(Source):
    """A seeded, simulated cohort with 19 channels of plausible EEG.

    Each recording has a 1/f background, posterior alpha, theta and beta, and three networks that
    take turns at raising their channels' rhythms. Slowing lowers and weakens alpha, raises
    theta, steepens the background and lengthens the turns. It is for trying and testing the
    tool, and says nothing about any disease.
    """

    name = "simulated"
    simulated = True
    examples = ({"subjects": 2, "seconds": 10},)

    groups: dict[str, Annotated[float, Field(ge=0, le=3)]] = Field(
        {"control": 0.0, "patient": 1.0},
        min_length=1,
        description="Each group's slowing: 0 is none, 1 is marked.",
    )
    subjects: int = Field(15, ge=1, le=100_000, description="Subjects in each group.")
    seconds: float = Field(60, ge=1, le=86_400, description="The length of each recording.")
    sfreq: float = Field(200, ge=50, le=10_000, description="The sampling rate, in Hz.")
    seed: int = Field(0, ge=0, description="Another seed gives another cohort.")

    def entries(self) -> Sequence[Entry]:
        entries: list[Entry] = []
        for place, (group, slowing) in enumerate(self.groups.items()):
            for member in range(self.subjects):
                seed = (self.seed, place, member)
                rng = np.random.default_rng((*seed, 1))
                covariates = {
                    "age": f"{rng.normal(70, 6):.0f}",
                    "sex": "FM"[rng.integers(2)],
                    "mmse": f"{np.clip(rng.normal(29 - 9 * slowing, 1 + 2 * slowing), 0, 30):.0f}",
                }
                name = f"simulated-{len(entries) + 1:03d}"
                load = partial(simulate, seed, slowing, self.seconds, self.sfreq)
                entries.append(Entry(name, name, load, group, covariates))
        return entries


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Simulated]
