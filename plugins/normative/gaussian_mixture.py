import numpy as np
from pydantic import Field

from ...core import Array, Method, Partition, Strata, hookimpl


class GaussianMixture(Strata):
    """A mixture of diagonal Gaussians on the subjects' z-scored means.

    It is fitted to bootstrap samples of the subjects, and the fit under which all of them are the
    most likely is kept. Aguilar's work tried it, and set it aside.
    """

    name = "gaussian_mixture"

    clusters: int = Field(3, ge=1, description="How many components.")
    bootstraps: int = Field(20, ge=1, description="How many samples.")

    def __call__(self, means: Array, distances: Array, ages: Array, seed: int) -> Partition:
        from sklearn import mixture, preprocessing

        z, rng = preprocessing.scale(means), np.random.default_rng(seed)
        samples = (z[rng.integers(len(z), size=len(z))] for _ in range(self.bootstraps))
        # A component of one or two subjects would otherwise have no variance.
        settings = {"covariance_type": "diag", "reg_covar": 0.05, "random_state": seed}
        count = min(self.clusters, len(z))
        fits = (mixture.GaussianMixture(count, **settings).fit(sample) for sample in samples)
        return Partition(max(fits, key=lambda fit: fit.score(z)).predict(z))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [GaussianMixture]
