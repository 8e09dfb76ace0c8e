"""What approximate and sample entropy have in common."""

from collections.abc import Iterable
from typing import ClassVar

from pydantic import Field

from ...core import Array, Feature, Signal, Values


class TemplateEntropy(Feature):
    scale_free = True
    unit = "nats"
    examples = ({"m": 2, "r": 0.2},)
    which: ClassVar[int]

    m: int = Field(1, ge=1, le=16, description="Template length, in samples.")
    r: float = Field(0.25, gt=0, description="Tolerance, as a share of the signal's SD.")

    def __call__(self, x: Array, sfreq: float | None = None) -> Array:
        from ._templates import entropies

        return entropies(x, self.m, self.r)[self.which]

    def measure(self, signal: Signal) -> Iterable[Values]:
        from .._sorting import argsort
        from ._templates import entropies

        # One sort serves every m and r of a sweep, and one count of matches both entropies.
        def both() -> tuple[Array, Array]:
            x = signal.epochs()
            orders = signal.shared("orders", lambda: argsort(x.reshape(-1, x.shape[-1])))
            return entropies(x, self.m, self.r, orders)

        yield self.averaged(signal, signal.shared(("templates", self.m, self.r), both)[self.which])
