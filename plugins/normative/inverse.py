import numpy as np

from ...core import Array, Method, Transform, hookimpl


class Inverse(Transform):
    """The inverse, as −1/x so that it rises."""

    name = "inverse"

    def __call__(self, x: Array, parameters: Array) -> Array:
        return np.asarray(-1 / x)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Inverse]
