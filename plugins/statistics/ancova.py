from collections.abc import Mapping, Sequence

import numpy as np
from pydantic import Field

from ...core import Array, Method, Outcome, Several, SpecError, StatisticalTest, hookimpl
from ._linear import partial_correlation


class Ancova(StatisticalTest):
    """The difference between two groups, adjusted for covariates such as age, sex and site.

    The t test of the group's term in a linear model that also has the covariates. The effect size
    is the partial correlation with being in the first group. The means, AUC and accuracies beside
    it in the table are not adjusted.
    """

    name = "ancova"
    in_words = "analysis of covariance"
    effect = "partial r"
    examples = ({"covariates": ["Age", "Gender"]},)

    covariates: Several[str] = Field(min_length=1, description="Columns of the participants table.")

    def columns(self) -> Sequence[str]:
        return self.covariates

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        raise SpecError("ancova needs its covariates: call with_columns")

    def with_columns(
        self, samples: Sequence[Array], table: Mapping[str, Array], seed: int
    ) -> Outcome:
        x = np.vstack(samples)
        first = (np.arange(len(x)) < len(samples[0])).astype(float)
        r, t, p = partial_correlation(x, first, table.values())
        return Outcome(t, p, r)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Ancova]
