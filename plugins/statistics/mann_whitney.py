from collections.abc import Sequence

import numpy as np

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl


class MannWhitney(StatisticalTest):
    """The Mann-Whitney U test of two groups' ranks, two-sided.

    p comes from the normal approximation, with corrections for continuity and ties. The effect
    size is the rank-biserial correlation, 2U/(n₁n₂) − 1. Undefined where all values are equal.
    """

    name = "mann_whitney"
    in_words = "Mann-Whitney test"
    effect = "rank-biserial r"
    references = ("Mann and Whitney 1947, Ann Math Stat 18(1):50-60",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import mannwhitneyu

        a, b = samples
        u, p = mannwhitneyu(a, b, method="asymptotic")
        u = np.where(np.ptp(np.vstack(samples), axis=0) > 0, u, np.nan)
        return Outcome(u, np.where(np.isnan(u), np.nan, p), 2 * u / (len(a) * len(b)) - 1)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [MannWhitney]
