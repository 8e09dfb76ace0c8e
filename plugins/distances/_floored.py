"""The rule for empty bins, for the distances that they would make infinite."""

import numpy as np
from pydantic import Field

from ...core import Array, Distance


class Floored(Distance):
    parameter_units = {"floor": ""}

    floor: float = Field(
        1e-12,
        ge=1e-30,
        le=1e-3,
        description="Emptier bins are raised to this, and the distribution is scaled to 1 again.",
    )

    def filled(self, p: Array) -> Array:
        if not (p < self.floor).any():
            return p
        raised = np.maximum(p, self.floor)
        return np.asarray(raised / raised.sum(axis=-1, keepdims=True))
