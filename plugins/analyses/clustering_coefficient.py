import numpy as np

from ...core import Array, Method, hookimpl
from ._graph import OnGraph


class ClusteringCoefficient(OnGraph):
    """How strongly a channel's neighbours are connected among themselves.

    Onnela's form: the mean, over each two neighbours, of the cube root of the product of the
    triangle's weights. Those are the magnitudes of any connectivity, averaged over the epochs and
    not rescaled.
    """

    name = "clustering_coefficient"
    unit = "no unit"

    def of_nodes(self, weights: Array) -> Array:
        roots, degrees = np.cbrt(weights), (weights > 0).sum(axis=1)
        return np.asarray(
            (roots @ roots * roots).sum(axis=1) / np.maximum(degrees * (degrees - 1), 1)
        )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ClusteringCoefficient]
