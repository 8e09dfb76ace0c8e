import numpy as np

from ...core import Array, Distance, Method, hookimpl


class Variational(Distance):
    """The variational distance, Σ |p − r|."""

    name = "variational"
    bounds = (0, 2)
    metric = True

    def __call__(self, p: Array, r: Array) -> Array:
        return np.asarray(abs(p - r).sum(axis=-1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Variational]
