import math

import numpy as np

from ...core import Array, Method, hookimpl
from .._kernels.entropies import Order, is_shannon, renyi
from ._jensen import Jensen


class JensenRenyi(Jensen):
    """The Jensen divergence of Rényi's entropy.

    H(βp + (1 − β)r) − βH(p) − (1 − β)H(r), with H(p) = ln(Σ p^q)/(1 − q). Above q = 1 that
    entropy is not concave, so the value can be negative and is no longer a distance; a run warns
    of it.
    """

    name = "jensen_renyi"
    in_words = "Jensen-Rényi"
    references = ("He, Hamza and Krim 2003, IEEE Trans Signal Process 51(5):1211-1220",)
    examples = ({"q": 0.001}, {"q": 0.9}, {"q": 1})
    parameter_units = {"q": ""}

    q: Order = 0.1

    @property
    def bounds(self) -> tuple[float, float]:  # type: ignore[override]
        return (0 if self.q <= 1 else -math.inf), math.inf

    def entropy(self, p: Array) -> Array:
        return renyi(p, self.q)

    def mixture_entropies(self, p: Array) -> Array:
        from ._pairs import mixture_entropy, mixture_power

        if is_shannon(self.q):
            return mixture_entropy(p)
        return np.log(mixture_power(p, self.q)) / (1 - self.q)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [JensenRenyi]
