from collections.abc import Mapping, Sequence
from typing import Literal

from pydantic import Field

from ...core import Array, Method, Outcome, Several, SpecError, StatisticalTest, hookimpl
from ._linear import partial_correlation


class Correlation(StatisticalTest):
    """The correlation with a score such as the MMSE, within each group and over everyone.

    Over everyone, it largely repeats any difference between the groups; naming the group column
    among `covariates` removes that. With covariates it is a partial correlation, and p comes from
    the t distribution.
    """

    name = "correlation"
    in_words = "correlation test"
    compares = "within"
    effect = "r"
    examples = ({"score": "MMSE"}, {"score": "MMSE", "method": "pearson", "covariates": ["Age"]})

    score: str = Field(description="A numeric column of the participants table.")
    method: Literal["spearman", "pearson"] = Field("spearman", description="On ranks, or not.")
    covariates: Several[str] = Field((), description="Columns to regress out of both sides.")

    @property
    def finding(self) -> str:
        return f"correlates with {self.score}"

    def columns(self) -> Sequence[str]:
        return self.score, *self.covariates

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        raise SpecError("correlation needs its score: call with_columns")

    def with_columns(
        self, samples: Sequence[Array], table: Mapping[str, Array], seed: int
    ) -> Outcome:
        from scipy.stats import rankdata

        if table[self.score].shape[1] != 1:
            raise SpecError(
                f"the column {self.score!r} is not numeric. Correct it, or name another"
            )
        arrays = [*samples, *(table[name] for name in self.columns())]
        x, score, *others = (
            rankdata(a, axis=0) if self.method == "spearman" else a for a in arrays
        )
        r, t, p = partial_correlation(x, score, others)
        return Outcome(t, p, r)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Correlation]
