import math

from ...core import Array, Method, hookimpl
from .._kernels.entropies import shannon
from ._jensen import Jensen


class JensenShannon(Jensen):
    """The Jensen-Shannon divergence.

    H(βp + (1 − β)r) − βH(p) − (1 − β)H(r), with H(p) = −Σ p ln p. An empty bin adds nothing.
    SciPy's jensenshannon is the square root of this.
    """

    name = "jensen_shannon"
    abbreviations = ("JSD",)
    in_words = "Jensen-Shannon"
    references = ("Lin 1991, IEEE Trans Inf Theory 37(1):145-151",)
    bounds = (0, math.log(2))
    examples = ({"beta": 0.2},)

    def entropy(self, p: Array) -> Array:
        return shannon(p)

    def mixture_entropies(self, p: Array) -> Array:
        from ._pairs import mixture_entropy

        return mixture_entropy(p)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [JensenShannon]
