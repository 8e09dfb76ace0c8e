from collections.abc import Sequence

import numpy as np
from pydantic import Field, field_validator

from ...core import Array, Method, Outcome, Several, SpecError, StatisticalTest, hookimpl
from ._variance import share_between


class KruskalWallis(StatisticalTest):
    """The Kruskal-Wallis test of whether any of the groups differ, with pairwise follow-up.

    H allows for ties, and p comes from the χ² approximation. The effect size is ε² = H/(n − 1),
    the share of the ranks' variance that lies between the groups. The follow-up is reported for
    each variable that survives correction, and for every variable of a band whose global value
    does.
    """

    name = "kruskal_wallis"
    in_words = "Kruskal-Wallis test"
    compares = "all"
    effect = "ε²"
    references = ("Kruskal and Wallis 1952, J Am Stat Assoc 47(260):583-621",)

    follow_up: Several[StatisticalTest] = Field(
        "mann_whitney",  # type: ignore[arg-type]
        description="Two-group tests; [] for none.",
    )

    @field_validator("follow_up")
    @classmethod
    def _pairwise(cls, tests: Sequence[StatisticalTest]) -> Sequence[StatisticalTest]:
        for test in tests:
            if test.compares != "two":
                raise SpecError(f"{test.name} does not compare two groups; choose one that does")
        return tests

    def follow_ups(self) -> Sequence[StatisticalTest]:
        return self.follow_up

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import chi2, rankdata

        ranks = rankdata(np.vstack(samples), axis=0)
        share = share_between(np.split(ranks, np.cumsum([len(x) for x in samples[:-1]])))
        h = (len(ranks) - 1) * share
        return Outcome(h, chi2.sf(h, len(samples) - 1), share)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [KruskalWallis]
