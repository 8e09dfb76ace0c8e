from collections.abc import Sequence

import numpy as np

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl
from ._normality import distance_from_normal

_SIMULATIONS = 9999


class Lilliefors(StatisticalTest):
    """Checks that each group is normal, by Lilliefors' test. It needs four subjects.

    D is that of `kolmogorov_smirnov`, but p allows for the estimated mean and SD: it comes from
    9,999 seeded normal samples of the same size.
    """

    name = "lilliefors"
    in_words = "Lilliefors test"
    compares = "one"
    assumption = True
    effect = "D"
    references = ("Lilliefors 1967, J Am Stat Assoc 62(318):399-402",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        (x,) = samples
        distance = distance_from_normal(x) if len(x) > 3 else np.full(x.shape[1], np.nan)
        normal = np.random.default_rng(seed).standard_normal((len(x), _SIMULATIONS))
        smaller = np.searchsorted(np.sort(distance_from_normal(normal)), distance)
        return Outcome(
            distance, np.where(distance > 0, 1 - smaller / (1 + _SIMULATIONS), np.nan), distance
        )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Lilliefors]
