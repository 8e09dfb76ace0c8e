import numpy as np

from ...core import Array, Distance, Method, hookimpl


class Hellinger(Distance):
    """The Hellinger distance, √(½ Σ (√p − √r)²).

    Differs from the running text of Bachiller's work, which misprints the difference as a product.
    """

    name = "hellinger"
    in_words = "Hellinger"
    bounds = (0, 1)
    metric = True

    def __call__(self, p: Array, r: Array) -> Array:
        return np.asarray(np.sqrt(((np.sqrt(p) - np.sqrt(r)) ** 2).sum(axis=-1) / 2))

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        roots = np.sqrt(p)
        return np.sqrt(differences(roots, roots) / 2)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Hellinger]
