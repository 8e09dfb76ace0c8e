import numpy as np
from pydantic import Field

from ...core import Array, Distance, Method, hookimpl


class Minkowski(Distance):
    """The Minkowski distance, (Σ |p − r|^k)^(1/k)."""

    name = "minkowski"
    in_words = "Minkowski"
    bounds = (0, 2)
    metric = True
    examples = ({"k": 1}, {"k": 3.5})
    parameter_units = {"k": ""}

    k: float = Field(2, ge=1, le=32, description="The order.")

    def __call__(self, p: Array, r: Array) -> Array:
        return np.asarray((abs(p - r) ** self.k).sum(axis=-1) ** (1 / self.k))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Minkowski]
