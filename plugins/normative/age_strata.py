import numpy as np
from pydantic import Field

from ...core import Array, Method, Partition, SpecError, Strata, hookimpl


class AgeStrata(Strata):
    """Strata by age, from the participants table."""

    name = "age_strata"
    parameter_units = {"years": "years"}

    years: float = Field(10, gt=0, description="The width of a stratum.")

    def __call__(self, means: Array, distances: Array, ages: Array, seed: int) -> Partition:
        if np.isnan(ages).any():
            raise SpecError(
                "every subject needs an age; add an Age column to the participants table"
            )
        return Partition((ages // self.years).astype(np.intp))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [AgeStrata]
