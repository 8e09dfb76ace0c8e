from ...core import Array, Method, hookimpl
from .._bases.spectral import SpectrumEntropy
from .._kernels.entropies import Order, tsallis


class TsallisEntropy(SpectrumEntropy):
    """Tsallis' entropy of the spectrum, (1 − Σ p^q)/(q − 1).

    p is a segment's spectrum within the band, scaled to sum to 1. The value is the mean over the
    segments.
    """

    name = "tsallis_entropy"
    abbreviations = ("TE",)
    in_words = "Tsallis entropy"
    unit = "no unit"
    references = ("Tsallis 1988, J Stat Phys 52:479-487",)
    parameter_units = {"q": ""}

    q: Order = 2

    def entropy(self, p: Array) -> Array:
        return tsallis(p, self.q)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [TsallisEntropy]
