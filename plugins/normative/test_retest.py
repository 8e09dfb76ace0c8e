from typing import Literal

import numpy as np
from pydantic import Field

from ...core import Array, Method, Reliability, hookimpl


class TestRetest(Reliability):
    """The absolute correlation between two series of a subject's epochs; near 0.1 for anyone.

    The series are two visits where there are two, and otherwise the halves of one. This is
    Aguilar's figure. It pairs epochs that have nothing to do with each other, so it is about 0.1
    for one person and for two different people alike. It is no measure of reliability: use the
    intraclass correlation, which the report gives beside it.
    """

    name = "test_retest"
    usual = True
    examples = ({"method": "spearman", "halves": "odd_even"},)

    method: Literal["pearson", "spearman"] = Field("pearson", description="On values, or ranks.")
    halves: Literal["first_second", "odd_even"] = Field("first_second", description="Of one visit.")

    def __call__(self, x: Array, seed: int, again: Array | None = None) -> Array:
        from scipy.stats import rankdata, zscore

        if again is None:
            x, again = (x[::2], x[1::2]) if self.halves == "odd_even" else np.array_split(x, 2)
        both = np.stack([series[: min(len(x), len(again))] for series in (x, again)])
        a, b = zscore(rankdata(both, axis=1) if self.method == "spearman" else both, axis=1)
        return np.asarray(abs((a * b).mean(axis=0)))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [TestRetest]
