from typing import Any

import numpy as np
from pydantic import Field

from ...core import Array, Method, hookimpl
from ._common import Chooser


class KBest(Chooser):
    """The k features whose own AUC, of any one class against the rest, is furthest from 0.5."""

    name = "k_best"
    in_words = "univariate selection"

    k: int = Field(10, ge=1, description="How many are kept.")

    def choose(self, x: Array, y: Any, seed: int) -> Any:
        from scipy.stats import rankdata

        ranks = rankdata(x, axis=0) - (len(x) + 1) / 2
        gaps = [abs(ranks[y == label].mean(axis=0)) / (y != label).sum() for label in np.unique(y)]
        return np.argsort(-np.max(gaps, axis=0), kind="stable")[: self.k]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [KBest]
