from collections.abc import Sequence

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl
from ._normality import distance_from_normal


class KolmogorovSmirnov(StatisticalTest):
    """Checks that each group is normal, by the Kolmogorov-Smirnov test.

    D is the largest gap between the group's distribution and the normal one with the same mean
    and SD. Those two come from the data, which makes p too high: the test is slow to object.
    """

    name = "kolmogorov_smirnov"
    abbreviations = ("KS",)
    in_words = "Kolmogorov-Smirnov test"
    compares = "one"
    assumption = True
    effect = "D"
    references = ("Massey 1951, J Am Stat Assoc 46(253):68-78",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import kstwo

        (x,) = samples
        distance = distance_from_normal(x)
        return Outcome(distance, kstwo.sf(distance, len(x)), distance)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [KolmogorovSmirnov]
