import numpy as np
from pydantic import Field

from ...core import Array, Distance, Method, hookimpl


class Euclidean(Distance):
    """The squared Euclidean distance, Σ (p − r)².

    Squared, as in Bachiller's work; only its root is a metric.
    """

    name = "euclidean"
    abbreviations = ("ED",)
    in_words = "Euclidean"
    bounds = (0, 2)
    examples = ({"root": True},)

    root: bool = Field(False, description="Take the square root.")

    @property
    def metric(self) -> bool:  # type: ignore[override]
        return self.root

    def __call__(self, p: Array, r: Array) -> Array:
        squared: Array = ((p - r) ** 2).sum(axis=-1)
        return np.sqrt(squared) if self.root else squared

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        return np.sqrt(differences(p, p)) if self.root else differences(p, p)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Euclidean]
