from typing import Literal

import numpy as np
from pydantic import Field

from ...core import Array, Method, Partition, Strata, hookimpl


class Hierarchical(Strata):
    """Agglomerative clustering, cut at the knee of the merge heights.

    F(m) is the height of the merge that leaves m clusters. The local maxima of F(m − 1) + F(m + 1)
    − 2F(m) are taken in descending order, up to the first minimum of arctan(1/|F(m) − F(m − 1)|) +
    arctan(1/|F(m + 1) − F(m)|). The cut is that F(m).
    """

    name = "hierarchical"
    usual = True

    linkage: Literal["complete", "average", "single"] = Field(
        "complete", description="Of clusters."
    )

    def __call__(self, means: Array, distances: Array, ages: Array, seed: int) -> Partition:
        from scipy.cluster.hierarchy import fcluster, linkage

        merges = linkage(distances[np.triu_indices(len(distances), 1)], self.linkage)
        heights = merges[::-1, 2]
        cut = float(heights[knee(heights)])
        return Partition(fcluster(merges, cut, "distance").astype(np.intp) - 1, cut, merges)


def knee(heights: Array) -> int:
    """The knee's position among falling heights; 0 if there is none."""
    gaps, bends = abs(np.diff(heights)), np.pad(np.diff(heights, 2), 1, constant_values=-np.inf)
    peaks = [at for at in range(1, len(heights) - 1) if bends[at - 1] < bends[at] >= bends[at + 1]]
    chosen, sharpest = 0, np.inf
    for at in sorted(peaks, key=lambda at: -bends[at]):
        if (angle := np.arctan2(1, gaps[at - 1]) + np.arctan2(1, gaps[at])) >= sharpest:
            break
        chosen, sharpest = at, angle
    return chosen


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Hierarchical]
