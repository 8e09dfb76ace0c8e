from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl
from ._variance import share_between


class Levene(StatisticalTest):
    """Checks that the groups are equally spread, by Levene's test.

    It is an analysis of variance of each value's distance from its group's centre.
    """

    name = "levene"
    in_words = "Levene test"
    compares = "all"
    assumption = True
    references = ("Brown and Forsythe 1974, J Am Stat Assoc 69(346):364-367",)
    examples = ({"centre": "mean"},)

    centre: Literal["median", "mean"] = Field("median", description="The median resists outliers.")

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import f

        centre = np.median if self.centre == "median" else np.mean
        distances = [abs(x - centre(x, axis=0)) * (np.ptp(x, axis=0) > 0) for x in samples]
        share = share_between(distances)
        between, within = len(samples) - 1, sum(map(len, samples)) - len(samples)
        # Groups of two have equal distances within them, which leaves nothing to test against.
        ratio = share / between / np.where(share < 1 - 1e-12, (1 - share) / within, np.nan)
        return Outcome(ratio, f.sf(ratio, between, within), np.full_like(ratio, np.nan))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Levene]
