import numpy as np

from ...core import Array, Method, Transform, hookimpl


class Log(Transform):
    """The natural logarithm."""

    name = "log"

    def __call__(self, x: Array, parameters: Array) -> Array:
        return np.asarray(np.log(x))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Log]
