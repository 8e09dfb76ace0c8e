from ...core import Array, Method, hookimpl
from .._kernels.entropies import Order, is_shannon, tsallis
from ._jensen import Jensen


class JensenTsallis(Jensen):
    """The Jensen divergence of Tsallis' entropy.

    H(βp + (1 − β)r) − βH(p) − (1 − β)H(r), with H(p) = (1 − Σ p^q)/(q − 1). At q = 2 it is
    β(1 − β) times `euclidean`.
    """

    name = "jensen_tsallis"
    in_words = "Jensen-Tsallis"
    references = ("Tsallis 1988, J Stat Phys 52:479-487",)
    examples = ({"q": 0.3}, {"q": 1}, {"beta": 0.7})
    parameter_units = {"q": ""}

    q: Order = 2

    def entropy(self, p: Array) -> Array:
        return tsallis(p, self.q)

    def mixture_entropies(self, p: Array) -> Array:
        from ._pairs import mixture_entropy, mixture_power

        if is_shannon(self.q):
            return mixture_entropy(p)
        return (1 - mixture_power(p, self.q)) / (self.q - 1)

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        if self.q == 2:
            return self.beta * (1 - self.beta) * differences(p, p)
        return super().pairwise(p)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [JensenTsallis]
