"""What the measures of a connectivity matrix as a graph share."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from ...core import (
    Analysis,
    Array,
    Band,
    Connectivity,
    Layout,
    Method,
    Several,
    Signal,
    SpecError,
    Values,
)


class WithConnectivity(Analysis):
    bands: Several[Band] = Connectivity.model_fields["bands"]  # type: ignore[assignment]
    connectivity: Several[Connectivity] = Field(
        "pli",  # type: ignore[arg-type]
        min_length=1,
        description="One measure, or a list.",
    )

    @field_validator("connectivity")
    @classmethod
    def _in_these_bands(
        cls, given: Sequence[Connectivity], info: ValidationInfo
    ) -> Sequence[Connectivity]:
        bands = info.data.get("bands", ())
        if any("bands" in one.model_fields_set and one.bands != bands for one in given):
            raise SpecError(f"set bands on {cls.name} itself, not on its connectivity")
        return tuple(one.model_copy(update={"bands": bands}) for one in given)

    def parts(self) -> Sequence[Method]:
        return self.connectivity


class OnGraph(WithConnectivity):
    references = ("Rubinov and Sporns 2010, NeuroImage 52(3):1059-1069",)

    @abstractmethod
    def of_nodes(self, weights: Array) -> Array:
        """From the magnitudes of the mean matrix, with a diagonal of 0 and no flat channel."""

    def check(self, layout: Layout) -> None:
        for connectivity in self.connectivity:
            connectivity.check(layout)

    def measure(self, signal: Signal) -> Iterable[Values]:
        for part, connectivity in enumerate(self.connectivity):
            for block in signal.shared(
                repr(connectivity), partial(_matrices, connectivity, signal)
            ):
                weights = abs(block.values)
                np.fill_diagonal(weights, np.nan)
                linked = np.isfinite(weights).any(axis=1)
                values = np.full(len(weights), np.nan)
                if linked.any():
                    values[linked] = self.of_nodes(np.nan_to_num(weights[np.ix_(linked, linked)]))
                reason = "the channel has no link, or cannot reach every other"
                yield Values(
                    "channel", signal.channels, values, block.band, part=part, reason=reason
                )


def _matrices(connectivity: Connectivity, signal: Signal) -> list[Values]:
    return list(connectivity.measure(signal))
