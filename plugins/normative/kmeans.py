from pydantic import Field

from ...core import Array, Method, Partition, Strata, hookimpl


class Kmeans(Strata):
    """k-means on the subjects' z-scored means. Aguilar's work tried it, and set it aside."""

    name = "kmeans"

    clusters: int = Field(3, ge=1, description="How many.")

    def __call__(self, means: Array, distances: Array, ages: Array, seed: int) -> Partition:
        from sklearn.cluster import KMeans
        from sklearn.preprocessing import scale

        model = KMeans(min(self.clusters, len(means)), n_init=10, random_state=seed)
        return Partition(model.fit_predict(scale(means)))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Kmeans]
