import math
from typing import Any

import numpy as np

from ...core import Method, StateDynamics, hookimpl
from ._common import Metric


class TasComplexity(Metric):
    """The Lempel-Ziv complexity of the TAS: c·log_k(N)/N, with k the number of visited states."""

    name = "tas_complexity"
    abbreviations = ("TASC",)
    in_words = "TAS complexity"
    unit = "no unit"
    undefined = "only one state is visited"

    def value(self, dynamics: StateDynamics) -> Any:
        from .._kernels.phrases import complexity

        visited, symbols = np.unique(dynamics.tas, return_inverse=True)
        if len(visited) < 2:
            return math.nan
        return complexity(symbols.astype(np.min_scalar_type(len(visited)))[None], len(visited))[0]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [TasComplexity]
