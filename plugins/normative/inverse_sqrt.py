import numpy as np

from ...core import Array, Method, Transform, hookimpl


class InverseSqrt(Transform):
    """The inverse square root, as −1/√x so that it rises."""

    name = "inverse_sqrt"

    def __call__(self, x: Array, parameters: Array) -> Array:
        return np.asarray(-1 / np.sqrt(x))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [InverseSqrt]
