from typing import Any

import numpy as np

from ...core import Array, Method, hookimpl
from ._common import Chooser, best_size


class Sfs(Chooser):
    """Sequential forward selection, of as many features as `rfe` would keep.

    Each step adds the feature that most lowers the leave-one-out squared error of a linear
    least-squares classifier. That error has a closed form, so every candidate is tried at once.
    """

    name = "sfs"
    in_words = "forward selection"

    def choose(self, x: Array, y: Any, seed: int) -> Any:
        targets = np.eye(y.max() + 1)[y]
        rest, errors = x - x.mean(axis=0), targets - targets.mean(axis=0)
        sizes, leverage = np.linalg.norm(rest, axis=0), np.full(len(x), 1 / len(x))
        chosen: list[int] = []
        for _ in range(best_size(x, y, seed)):
            # `rest` is what the chosen features do not explain of each candidate.
            norms = np.linalg.norm(rest, axis=0)
            new = norms > 1e-8 * sizes
            if not new.any():
                break
            units = rest / np.where(new, norms, np.inf)
            left = errors[:, None] - units[..., None] * (units.T @ errors)
            kept_out = np.maximum(1 - leverage[:, None] - units**2, 1e-9)
            press = ((left**2).sum(axis=-1) / kept_out**2).sum(axis=0)
            chosen.append(best := int(np.where(new, press, np.inf).argmin()))
            errors, leverage = left[:, best], leverage + units[:, best] ** 2
            rest = rest - np.outer(units[:, best], units[:, best] @ rest)
        return chosen or [0]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Sfs]
