import numpy as np

from ...core import Array, Method, hookimpl
from ._graph import OnGraph


class PathLength(OnGraph):
    """The mean length of the shortest paths from a channel to the others.

    A link is 1/weight long, the weights being the magnitudes of any connectivity, averaged over
    the epochs. The global mean is the characteristic path length.
    """

    name = "path_length"
    unit = "no unit"

    def of_nodes(self, weights: Array) -> Array:
        from scipy.sparse.csgraph import shortest_path

        lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
        return np.asarray(shortest_path(lengths, directed=False).sum(axis=1) / (len(weights) - 1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [PathLength]
