"""What the metrics share: their source, and the lobes and areas of the ICT."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from ...core import Array, Chronnectomic, StateDynamics

ONE_STATE = "only one state was found"


class Metric(Chronnectomic):
    references = (
        "Carretero 2023, master's thesis, University of Valladolid",
        "Núñez et al. 2021, NeuroImage 232:117898",
    )
    bounds = (0, math.inf)

    @abstractmethod
    def value(self, dynamics: StateDynamics) -> Any: ...

    def __call__(self, dynamics: StateDynamics) -> float:
        return float(self.value(dynamics)) if np.isfinite(dynamics.ict).all() else math.nan


def runs(sequence: Any) -> tuple[Any, Any]:
    """Where each run of equal values starts, and its length."""
    starts = np.append(0, np.flatnonzero(sequence[1:] != sequence[:-1]) + 1)
    return starts, np.diff(starts, append=len(sequence))


def areas(ict: Array) -> Array:
    return np.asarray(np.maximum(ict, 0).sum(axis=1))


def lobes(course: Array, percentile: float) -> tuple[Array, float]:
    """The area of the lobe that each sample lies in, and that percentile of the positive lobes'."""
    starts, lengths = runs(course > 0)
    sizes = np.add.reduceat(abs(course), starts)
    positive = sizes[course[starts] > 0]
    threshold = float(np.percentile(positive, percentile)) if len(positive) else math.nan
    return np.repeat(sizes, lengths), threshold
