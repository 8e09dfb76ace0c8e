import numpy as np

from ...core import Array, Method, hookimpl
from ._graph import OnGraph


class NodeStrength(OnGraph):
    """The sum of a channel's connections.

    The weights are the magnitudes of any connectivity, averaged over the epochs.
    """

    name = "node_strength"
    unit = "no unit"

    def of_nodes(self, weights: Array) -> Array:
        return np.asarray(weights.sum(axis=1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [NodeStrength]
