"""The form of every Jensen divergence: the mixture's entropy less the mean entropy."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from ...core import Array, Distance


class Jensen(Distance):
    parameter_units = {"beta": ""}

    beta: float = Field(0.5, gt=0, lt=1, description="The weight of the first distribution.")

    @property
    def symmetric(self) -> bool:  # type: ignore[override]
        return self.beta == 0.5

    @abstractmethod
    def entropy(self, p: Array) -> Array: ...

    @abstractmethod
    def mixture_entropies(self, p: Array) -> Array:
        """The entropy of the even mixture of every two channels, as `pairwise` orders them."""

    def __call__(self, p: Array, r: Array) -> Array:
        mixture = self.entropy(self.beta * p + (1 - self.beta) * r)
        excess = mixture - self.beta * self.entropy(p) - (1 - self.beta) * self.entropy(r)
        return np.maximum(excess, self.bounds[0])

    def pairwise(self, p: Array) -> Array:
        from ._pairs import pair_rows

        if not self.symmetric:
            return super().pairwise(p)
        first, second = pair_rows(len(p))
        halves = self.entropy(p) / 2
        excess = self.mixture_entropies(p) - halves[first] - halves[second]
        return np.asarray(np.maximum(excess, self.bounds[0]))
