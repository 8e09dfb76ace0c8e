import numpy as np

from ...core import Array, Method, Transform, hookimpl


class CubeRoot(Transform):
    """The cube root."""

    name = "cube_root"

    def __call__(self, x: Array, parameters: Array) -> Array:
        return np.asarray(np.cbrt(x))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [CubeRoot]
