"""What the Kullback-Leibler divergences share: both directions, and the Shannon form as a limit."""

from abc import abstractmethod

import numpy as np

from ...core import Array
from ._floored import Floored


class KullbackLeibler(Floored):
    @abstractmethod
    def directed(self, p: Array, r: Array) -> Array: ...

    def __call__(self, p: Array, r: Array) -> Array:
        p, r = self.filled(p), self.filled(r)
        return np.maximum((self.directed(p, r) + self.directed(r, p)) / 2, 0)


def shannon_directed(p: Array, r: Array) -> Array:
    return np.asarray((p * np.log(p / r)).sum(axis=-1))
