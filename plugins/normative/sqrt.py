import numpy as np

from ...core import Array, Method, Transform, hookimpl


class Sqrt(Transform):
    """The square root."""

    name = "sqrt"

    def __call__(self, x: Array, parameters: Array) -> Array:
        return np.asarray(np.sqrt(x))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Sqrt]
