from ...core import Array, Method, hookimpl
from .._bases.spectral import SpectrumEntropy
from .._kernels.entropies import Order, renyi


class RenyiEntropy(SpectrumEntropy):
    """Rényi's entropy of the spectrum, ln(Σ p^q)/(1 − q).

    p is a segment's spectrum within the band, scaled to sum to 1. The value is the mean over the
    segments. The default order is that of `jensen_renyi`.
    """

    name = "renyi_entropy"
    abbreviations = ("RE",)
    in_words = "Rényi entropy"
    unit = "nats"
    references = ("Rényi 1961, Proc 4th Berkeley Symp Math Stat Probab 1:547-561",)
    parameter_units = {"q": ""}

    q: Order = 0.1

    def entropy(self, p: Array) -> Array:
        return renyi(p, self.q)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [RenyiEntropy]
