import numpy as np

from ...core import Array, Method, hookimpl
from ._floored import Floored


class ChiSquared(Floored):
    """The χ² divergence Σ (p − r)²/r, as the mean of both directions."""

    name = "chi_squared"
    in_words = "chi-squared"

    def __call__(self, p: Array, r: Array) -> Array:
        p, r = self.filled(p), self.filled(r)
        return np.asarray(((p - r) ** 2 / r + (p - r) ** 2 / p).sum(axis=-1) / 2)

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        p = self.filled(p)
        return differences(p**2, -1 / p) / 2


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ChiSquared]
