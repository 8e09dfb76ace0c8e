from collections.abc import Sequence

import numpy as np

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl
from .._kernels.anderson import p_value, statistic


class AndersonDarling(StatisticalTest):
    """Checks that each group is normal, by the Anderson-Darling test, which weighs the tails."""

    name = "anderson_darling"
    in_words = "Anderson-Darling test"
    compares = "one"
    assumption = True
    for_norms = True
    references = ("D'Agostino and Stephens 1986, Goodness-of-Fit Techniques",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        (x,) = samples
        a2 = statistic(x)
        return Outcome(
            a2, p_value(a2 * (1 + 0.75 / len(x) + 2.25 / len(x) ** 2)), np.full_like(a2, np.nan)
        )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [AndersonDarling]
