from collections.abc import Mapping, Sequence

import numpy as np

from ...core import Array, Method, Outcome, hookimpl
from ._intervals import Limits, rank_biserial_limits
from ._paired import Paired


class Wilcoxon(Paired):
    """Wilcoxon's signed-rank test of two conditions, within each group and over everyone.

    Zero differences are dropped. p comes from the normal approximation, with corrections for
    continuity and ties. The effect size is the rank-biserial correlation. Its 95 % interval is
    Wilson's, for the share of the ranks that is positive, and is rather wide for a large effect.
    """

    name = "wilcoxon"
    in_words = "Wilcoxon signed-rank test"
    effect = "rank-biserial r"
    references = ("Wilcoxon 1945, Biometrics Bull 1(6):80-83",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import norm, rankdata

        (x,) = samples
        ranks = (rankdata(abs(x), axis=0) - (x == 0).sum(axis=0)) * (x != 0)
        balance = np.where(np.ptp(x, axis=0) > 0, (ranks * np.sign(x)).sum(axis=0), np.nan)
        z = np.maximum(abs(balance) - 1, 0) / np.linalg.norm(ranks, axis=0)
        return Outcome(balance, 2 * norm.sf(z), balance / ranks.sum(axis=0))

    def interval(
        self, samples: Sequence[Array], table: Mapping[str, Array], effect_size: Array
    ) -> Limits:
        n = np.maximum((samples[0] != 0).sum(axis=0), 1)
        return rank_biserial_limits(effect_size, lambda _: 3 * n * (n + 1) / (4 * n + 2))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Wilcoxon]
