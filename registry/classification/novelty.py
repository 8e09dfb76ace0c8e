"""Whether a recording is like those that a model was trained on."""

import math
from collections.abc import Sequence

import numpy as np

from ...core import Array

FALSE_ALARMS = 0.05


class Novelty:
    """In each family, how much of a recording no mixture of the training subjects explains.

    The training subjects, each left out in turn, say how much is usual. One limit serves all the
    families, and is set so that about one in twenty such people is over it in any.
    """

    def __init__(self, z: Array, families: Sequence[str]) -> None:
        self._z, self._members = (
            z,
            {name: np.equal(families, name) for name in dict.fromkeys(families)},
        )
        self._inverses = {
            name: np.linalg.inv(self._kernel(z, name) + np.eye(len(z))) for name in self._members
        }
        left_out = np.log([(1 / x.diagonal() - 1).clip(1e-12) for x in self._inverses.values()]).T
        self._usual = np.median(left_out, axis=0)
        self._spread = np.maximum(np.median(abs(left_out - self._usual), axis=0), 1e-6)
        highest = np.sort(((left_out - self._usual) / self._spread).max(axis=1))
        self._limit = highest[min(len(z), math.ceil((len(z) + 1) * (1 - FALSE_ALARMS))) - 1]

    def _kernel(self, rows: Array, family: str) -> Array:
        own = self._members[family]
        return np.asarray(rows[:, own] @ self._z[:, own].T / own.sum())

    def unlike(self, z: Array) -> list[str]:
        """The families in which one recording's scaled features are over the limit."""
        unexplained = [
            (z[self._members[name]] ** 2).mean() - shared @ inverse @ shared
            for name, inverse in self._inverses.items()
            for shared in self._kernel(z[None], name)
        ]
        scores = (np.log(np.clip(unexplained, 1e-12, None)) - self._usual) / self._spread
        return [
            name for name, over in zip(self._members, scores > self._limit, strict=True) if over
        ]

    def repeats_a_subject(self, z: Array) -> bool:
        """Whether it is far nearer to one training subject than to any other."""
        nearest, second = np.sort(np.linalg.norm(self._z - z, axis=1))[:2]
        return bool(nearest < (0.1 if len(z) >= 20 else 1e-6) * second)
