from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl


class AnsariBradley(StatisticalTest):
    """Checks that two groups are equally spread, by the Ansari-Bradley test.

    Each value is scored by its rank from the nearer end of the pooled sample, and the statistic
    is the first group's sum. p is two-sided, from the normal approximation with ties allowed for.
    """

    name = "ansari_bradley"
    in_words = "Ansari-Bradley test"
    assumption = True
    references = ("Ansari and Bradley 1960, Ann Math Stat 31(4):1174-1189",)

    centre: bool = Field(
        True, description="Remove each group's median, which the test assumes equal."
    )

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import norm, rankdata

        ranks = rankdata(
            np.vstack([x - self.centre * np.median(x, axis=0) for x in samples]), axis=0
        )
        first, n = len(samples[0]), len(ranks)
        scores = np.minimum(ranks, n + 1 - ranks)
        total = scores[:first].sum(axis=0)
        variance = first * (n - first) / (n - 1) * scores.var(axis=0)
        z = (total - first * scores.mean(axis=0)) / np.sqrt(
            np.where(variance > 0, variance, np.nan)
        )
        return Outcome(total, 2 * norm.sf(abs(z)), np.full_like(z, np.nan))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [AnsariBradley]
