from collections.abc import Sequence

import numpy as np

from ...core import Array, Method, Outcome, StatisticalTest, hookimpl


class ShapiroWilk(StatisticalTest):
    """Checks that each group is normal, by the Shapiro-Wilk test. It needs three subjects."""

    name = "shapiro_wilk"
    in_words = "Shapiro-Wilk test"
    compares = "one"
    assumption = True
    references = ("Shapiro and Wilk 1965, Biometrika 52(3-4):591-611",)

    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        from scipy.stats import shapiro

        (x,) = samples
        w, p, effect = np.full((3, x.shape[1]), np.nan)
        varies = np.ptp(x, axis=0) > 0
        if len(x) > 2 and varies.any():
            w[varies], p[varies] = shapiro(x[:, varies] / np.ptp(x[:, varies], axis=0), axis=0)
        return Outcome(w, p, effect)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ShapiroWilk]
