import numpy as np

from ...core import Array, Method, hookimpl
from ._floored import Floored


class Bhattacharyya(Floored):
    """The Bhattacharyya distance, −ln Σ √(p·r)."""

    name = "bhattacharyya"
    in_words = "Bhattacharyya"
    references = ("Bhattacharyya 1943, Bull Calcutta Math Soc 35:99-109",)

    def __call__(self, p: Array, r: Array) -> Array:
        overlap = np.sqrt(self.filled(p) * self.filled(r)).sum(axis=-1)
        return np.asarray(np.maximum(-np.log(overlap), 0))

    def pairwise(self, p: Array) -> Array:
        from ._pairs import products

        roots = np.sqrt(self.filled(p))
        return np.maximum(-np.log(products(roots, roots)), 0)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Bhattacharyya]
