import numpy as np

from ...core import Array, Method, hookimpl
from ._kullback import KullbackLeibler, shannon_directed


class KlShannon(KullbackLeibler):
    """The Kullback-Leibler divergence Σ p ln(p/r), as the mean of both directions."""

    name = "kl_shannon"
    abbreviations = ("KL", "KLD")
    in_words = "Kullback-Leibler"
    references = ("Kullback and Leibler 1951, Ann Math Stat 22(1):79-86",)

    def directed(self, p: Array, r: Array) -> Array:
        return shannon_directed(p, r)

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        p = self.filled(p)
        return differences(p, np.log(p)) / 2


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [KlShannon]
