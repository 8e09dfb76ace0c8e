import numpy as np

from ...core import Array, Distance, Method, hookimpl


class Wootters(Distance):
    """Wootters' statistical distance, arccos Σ √(p·r).

    That is the angle between the unit vectors √p and √r. It is computed from their chord, as
    2·arcsin(|√p − √r|/2), because arccos loses half its digits near 1.
    """

    name = "wootters"
    in_words = "Wootters"
    references = ("Wootters 1981, Phys Rev D 23(2):357-362",)
    bounds = (0, np.pi / 2)
    metric = True

    def __call__(self, p: Array, r: Array) -> Array:
        return np.asarray(2 * np.arcsin(np.linalg.norm(np.sqrt(p) - np.sqrt(r), axis=-1) / 2))

    def pairwise(self, p: Array) -> Array:
        from ._pairs import differences

        roots = np.sqrt(p)
        return 2 * np.arcsin(np.sqrt(differences(roots, roots)) / 2)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Wootters]
