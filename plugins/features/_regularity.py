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

    def _both(self, x: Array) -> tuple[Array, Array]:
        from ._templates import entropies

        return entropies(x, self.m, self.r)

    def __call__(self, x: Array, sfreq: float | None = None) -> Array:
        return self._both(x)[self.which]

    def measure(self, signal: Signal) -> Iterable[Values]:
        # One count of matches gives both entropies.
        both = signal.shared(("templates", self.m, self.r), lambda: self._both(signal.epochs()))
        yield self.averaged(signal, both[self.which])
