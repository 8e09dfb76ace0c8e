import numpy as np
from pydantic import Field

from ...core import Array, Method, Reliability, hookimpl


class SplitHalf(Reliability):
    """Shuffle the epochs, halve them, and divide the smaller variance by the larger; the mean."""

    name = "split_half"
    usual = True

    repeats: int = Field(1000, ge=1, le=100_000, description="How many shuffles.")

    def __call__(self, x: Array, seed: int, again: Array | None = None) -> Array:
        from ._halves import split_half

        return split_half(x, self.repeats, np.random.default_rng(seed))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [SplitHalf]
