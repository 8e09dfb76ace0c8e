from collections.abc import Callable

import numpy as np
from pydantic import Field

from ...core import Array, Augmentation, Method, hookimpl


class VirtualEpochs(Augmentation):
    """Join halves of shuffled epochs, until every variable's split-half value reaches a target.

    Of each two, either the first's second half meets the second's first half, or its first half
    the second's second half. Differs from Aguilar's work in their use: they add no information,
    so they only show in the reliability figures, and the norms rest on real epochs alone.
    """

    name = "virtual_epochs"
    usual = True
    parameter_units = {"target": ""}

    target: float = Field(0.8, gt=0, lt=1, description="The split-half value to reach.")
    most: int = Field(16, ge=1, le=256, description="Stop at so many for each real epoch.")

    def __call__(self, epochs: Array, measure: Callable[[Array], Array], seed: int) -> Array:
        from ._halves import split_half

        rng, half = np.random.default_rng(seed), epochs.shape[-1] // 2
        values = [measure(epochs)]
        while len(values) <= self.most:
            order = rng.permutation(len(epochs))
            first, second = epochs[order], epochs[np.roll(order, -1)]
            inner = np.concatenate([first[..., half:], second[..., :half]], axis=-1)
            outer = np.concatenate([first[..., :half], second[..., half:]], axis=-1)
            values.append(measure(np.where(rng.random((len(epochs), 1, 1)) < 0.5, inner, outer)))
            if split_half(np.vstack(values), 100, rng).min() >= self.target:
                break
        return np.vstack(values[1:])


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [VirtualEpochs]
