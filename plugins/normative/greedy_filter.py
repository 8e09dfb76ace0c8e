import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core import Array, EpochFilter, Method, hookimpl


class GreedyFilter(EpochFilter):
    """Drop, one at a time, the epoch that most lowers the excess Anderson-Darling statistic.

    The excess is the sum, over the variables, of what lies above the value for p = 0.05. It stops
    when none is left. This is eegplug's quick alternative to `genetic_filter`.
    """

    name = "greedy_filter"
    usual = True
    parameter_units = {"most": ""}

    most: float = Field(0.5, gt=0, le=0.8, description="The largest share of epochs to drop.")

    def __call__(self, x: Array, seed: int) -> NDArray[np.bool_]:
        from .._kernels.anderson import CRITICAL
        from ._subsets import Subsets

        subsets, kept = Subsets(x), np.ones(len(x), bool)
        for _ in range(int(self.most * len(x))):
            (now,) = subsets.statistics(kept[None])
            if now.max() <= CRITICAL:
                break
            candidates = np.flatnonzero(kept)
            masks = kept & (np.arange(len(x)) != candidates[:, None])
            # Losing one epoch hardly ever lifts a variable from so far below the limit.
            after = subsets.statistics(masks, now > 0.7 * CRITICAL)
            kept[candidates[np.maximum(after - CRITICAL, 0).sum(axis=1).argmin()]] = False
        return kept


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [GreedyFilter]
