from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from pydantic import Field, field_validator

from ...core import (
    Analysis,
    Array,
    Method,
    Several,
    Signal,
    SpecError,
    Values,
    hookimpl,
    mean_defined,
)
from .._bases.spectral import OnSpectra, SpectrumEntropy
from ._distances import BACHILLER


class GeneralizedJensen(OnSpectra, Analysis):
    """How much the spectra of a set of channels differ among themselves.

    For each segment, the entropy of the channels' mean spectrum less the mean of their
    entropies, averaged over segments and epochs. The sets are each region, each two regions
    together, and the whole head. Flat channels are left out of them.
    """

    name = "generalized_jensen"
    in_words = "generalised Jensen divergence"
    unit = "no unit"
    references = (BACHILLER, "Lin 1991, IEEE Trans Inf Theory 37(1):145-151")
    examples = ({"entropy": ["tsallis_entropy", {"plugin": "renyi_entropy", "q": 0.5}]},)

    entropy: Several[SpectrumEntropy] = Field(
        "spectral_entropy",  # type: ignore[arg-type]
        min_length=1,
        description="One entropy of the spectrum, or a list.",
    )

    @field_validator("entropy")
    @classmethod
    def _only_their_formulas(
        cls, entropies: Sequence[SpectrumEntropy]
    ) -> Sequence[SpectrumEntropy]:
        plain = OnSpectra.model_fields
        for entropy in entropies:
            default = type(entropy)()
            if changed := [key for key in plain if getattr(entropy, key) != getattr(default, key)]:
                raise SpecError(f"set {changed[0]} on {cls.name} itself, not on its entropy")
        return entropies

    def parts(self) -> Sequence[Method]:
        return self.entropy

    def measure(self, signal: Signal) -> Iterable[Values]:
        for band in self.all_bands:
            spectra = self.spectra(signal, band).swapaxes(0, 1)
            for part, method in enumerate(self.entropy):
                divergence = partial(_divergence, method, spectra, method.entropy(spectra))
                reason = "fewer than two of its channels have a signal"
                yield from _by_set(
                    signal, divergence, partial(Values, band=band.name, part=part, reason=reason)
                )


def _divergence(method: SpectrumEntropy, spectra: Array, own: Array, rows: Sequence[int]) -> float:
    rows = list(rows)
    excess = method.entropy(mean_defined(spectra[rows])) - mean_defined(own[rows])
    return float(mean_defined(excess[np.isfinite(own[rows]).sum(axis=0) > 1]))


def _by_set(
    signal: Signal, divergence: Callable[[Sequence[int]], float], values: Callable[..., Values]
) -> Iterator[Values]:
    for division in signal.regions:
        several = {name: divergence(rows) for name, rows in division.items() if len(rows) > 1}
        yield values("region", tuple(several), np.array(list(several.values())))
        matrix = np.zeros((len(division), len(division)))
        for (a, first), (b, second) in combinations(enumerate(division.values()), 2):
            matrix[a, b] = matrix[b, a] = divergence(sorted({*first, *second}))
        yield values("region_pair", tuple(division), matrix)
    yield values("global", ("global",), np.array([divergence(range(len(signal.channels)))]))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [GeneralizedJensen]
