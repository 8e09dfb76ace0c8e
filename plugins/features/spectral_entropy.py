from ...core import Array, Method, hookimpl
from .._bases.spectral import SpectrumEntropy
from .._kernels.entropies import shannon


class SpectralEntropy(SpectrumEntropy):
    """Shannon's entropy of the spectrum, −Σ p ln p.

    p is a segment's spectrum within the band, scaled to sum to 1. The value is the mean over the
    segments, and is not divided by its maximum.
    """

    name = "spectral_entropy"
    abbreviations = ("SE", "SpecEn")
    unit = "nats"
    references = ("Inouye et al. 1991, Electroencephalogr Clin Neurophysiol 79(3):204-210",)
    examples = ({"spectrum": "welch", "bands": ["alpha"]},)

    def entropy(self, p: Array) -> Array:
        return shannon(p)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [SpectralEntropy]
