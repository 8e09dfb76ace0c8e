from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core import Array, Clustering, Method, SpecError, hookimpl


class Louvain(Clustering):
    """Communities of a signed graph, by Louvain's method. Their number is found, not set.

    It maximises Q = Q⁺ − Q⁻·s⁻/(s⁺ + s⁻), where Q⁺ and Q⁻ are the modularities of the positive
    and of the negative weights, and s⁺ and s⁻ their sums: the asymmetric form of Rubinov and
    Sporns. The diagonal is ignored. Single nodes may move again after communities have merged.
    The best of several seeded starts is then shaken, by relabelling half its nodes, and climbed
    again, three times for each start; that is cheap, and leaves most local maxima.
    """

    name = "louvain"
    in_words = "Louvain's method"
    references = (
        "Blondel et al. 2008, J Stat Mech P10008",
        "Gómez, Jensen and Arenas 2009, Phys Rev E 80:016114",
        "Rubinov and Sporns 2011, NeuroImage 56(4):2068-2079",
    )
    parameter_units = {"resolution": ""}

    starts: int = Field(10, ge=1, le=10_000, description="How many random orders are tried.")
    resolution: float = Field(1, gt=0, description="Higher values give smaller communities.")

    def __call__(self, similarity: Array, seed: int = 0) -> NDArray[np.intp]:
        from ._moves import merged

        square = similarity.ndim == 2 and 0 < len(similarity) == similarity.shape[1]
        if not square or not np.isfinite(similarity).all():
            raise SpecError("louvain takes a square matrix of finite weights")
        gains, rng = self._gains(similarity), np.random.default_rng(seed)
        n = len(gains)

        def modularity(labels: NDArray[np.intp]) -> float:
            return float(np.trace(merged(gains, labels)))

        best = max((_climb(gains, np.arange(n), rng) for _ in range(self.starts)), key=modularity)
        for _ in range(3 * self.starts):
            shaken = np.where(rng.random(n) < 0.5, rng.integers(best.max() + 2, size=n), best)
            best = max(best, _climb(gains, shaken, rng), key=modularity)
        return best

    def _gains(self, similarity: Array) -> Array:
        """The matrix whose sum within communities is Q."""
        weights = (similarity + similarity.T) / 2
        np.fill_diagonal(weights, 0)
        gains, total = np.zeros_like(weights), 0.0
        for sign in (1, -1):
            own = np.maximum(sign * weights, 0)
            strengths = own.sum(axis=0)
            total += strengths.sum()
            if strengths.any():
                own -= np.outer(strengths, strengths * (self.resolution / strengths.sum()))
                gains += sign / total * own
        return gains


def _climb(gains: Array, labels: Any, rng: "np.random.Generator") -> NDArray[np.intp]:
    from ._moves import merged, move_nodes

    def improved(matrix: Array, labels: Any) -> Any:
        move_nodes(matrix, labels, rng.permutation(len(matrix)))
        return np.unique(labels, return_inverse=True)[1]

    while True:
        labels = improved(gains, labels)
        count = labels.max() + 1
        coarser = improved(merged(gains, labels), np.arange(count))
        if coarser.max() + 1 == count:
            return np.asarray(labels)
        labels = coarser[labels]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Louvain]
