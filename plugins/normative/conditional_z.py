from collections.abc import Sequence

import numpy as np

from ...core import Array, Method, Scores, hookimpl


class ConditionalZ(Scores):
    """z against the subjects' means, and each variable's residual given all the others.

    The second uses the subjects' correlations, shrunk by Ledoit and Wolf's rule. It absorbs what
    a person's variables share, such as their overall amplitude, and so shows a local change that
    z misses.
    """

    name = "conditional_z"
    usual = True
    references = ("Ledoit and Wolf 2004, J Multivar Anal 88(2):365-411",)

    def __call__(self, person: Array, subjects: Array) -> Sequence[Array]:
        from sklearn.covariance import ledoit_wolf_shrinkage

        mean, sd = subjects.mean(axis=0), subjects.std(axis=0, ddof=1)
        z, scaled = (person - mean) / sd, (subjects - mean) / sd
        shrinkage = max(ledoit_wolf_shrinkage(scaled, assume_centered=True), 1e-3)
        correlations = scaled.T @ scaled / (len(scaled) - 1)
        precision = np.linalg.inv((1 - shrinkage) * correlations + shrinkage * np.eye(len(z)))
        return z, precision @ z / np.sqrt(precision.diagonal())


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ConditionalZ]
