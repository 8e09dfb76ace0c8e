"""Whether a recording is like those that a model was trained on."""

import math
from collections.abc import Sequence

import numpy as np

from ...core import Array

FALSE_ALARMS = 0.05
MOST_LEFT_OUT, FOLDS = 100, 10
"""Up to so many subjects are left out one by one. More are left out in so many folds."""


class Novelty:
    """In each family, how much of a recording no mixture of the training subjects explains.

    The training subjects, each left out in turn, say how much is usual. One limit serves all the
    families, and is set so that about one in twenty such people is over it in any.
    """

    def __init__(self, z: Array, families: Sequence[str]) -> None:
        self._z = z
        self._members = {name: np.equal(families, name) for name in dict.fromkeys(families)}
        folds = np.arange(len(z)) % (len(z) if len(z) <= MOST_LEFT_OUT else FOLDS)
        left_out = np.vstack(
            [self._unexplained(z[folds == fold], z[folds != fold]) for fold in np.unique(folds)]
        )
        self._usual = np.median(left_out, axis=0)
        self._spread = np.maximum(np.median(abs(left_out - self._usual), axis=0), 1e-6)
        highest = np.sort(((left_out - self._usual) / self._spread).max(axis=1))
        self._limit = highest[min(len(z), math.ceil((len(z) + 1) * (1 - FALSE_ALARMS))) - 1]

    def _unexplained(self, new: Array, known: Array) -> Array:
        """(new, families), as a logarithm.

        Both are scaled anew by the known alone. A subject who has helped to set the scale would
        look more usual than a stranger can.
        """
        mean, sd = known.mean(axis=0), known.std(axis=0)
        new, known = ((x - mean) / np.where(sd > 1e-9, sd, 1) for x in (new, known))
        found = []
        for own in self._members.values():
            a, b = (x[:, own] / np.sqrt(own.sum()) for x in (new, known))
            shared = b @ a.T
            weights = np.linalg.solve(b @ b.T + np.eye(len(b)), shared)
            found.append((a**2).sum(axis=1) - (shared * weights).sum(axis=0))
        return np.asarray(np.log(np.clip(found, 1e-12, None)).T)

    def unlike(self, z: Array) -> list[str]:
        """The families in which one recording's scaled features are over the limit."""
        scores = (self._unexplained(z[None], self._z)[0] - self._usual) / self._spread
        return [
            name for name, over in zip(self._members, scores > self._limit, strict=True) if over
        ]

    def repeats_a_subject(self, z: Array) -> bool:
        """Whether it is far nearer to one training subject than to any other."""
        nearest, second = np.sort(np.linalg.norm(self._z - z, axis=1))[:2]
        return bool(nearest < (0.1 if len(z) >= 20 else 1e-6) * second)
