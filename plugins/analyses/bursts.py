from collections.abc import Iterable

import numpy as np
from pydantic import Field

from ...core import Array, Feature, Method, Signal, Values, hookimpl
from ._of_feature import OfFeature


class Bursts(OfFeature):
    """How far a feature's highest epochs lie above its usual one, at each channel.

    It is the 90th centile of the epochs, less their median. With log power, the default, a value
    of 1 means that a tenth of the epochs have at least e times the usual power. So one movement
    does not count, and nor do bursts that fill less than a tenth of the recording. Activity that
    fills more than half of it moves the median too, and is no burst.
    """

    name = "bursts"
    in_words = "burst size"
    unit = "centile − median"
    parameter_units = {"centile": ""}

    feature: Feature = Field(
        {"plugin": "band_power", "bands": ["delta", "theta"], "log": True},  # type: ignore[assignment]
        description="Any feature.",
    )
    centile: float = Field(90, gt=50, le=100, description="Raise it to find rarer bursts.")

    def measure(self, signal: Signal) -> Iterable[Values]:
        blocks = [self.feature.by_band(x, signal.sfreq) for x in signal.blocks()]
        for band in blocks[0]:
            per_epoch = np.concatenate([block[band] for block in blocks])
            values = np.array([self._excess(x[np.isfinite(x)]) for x in per_epoch.T])
            yield Values(
                "channel", signal.channels, values, band, part=0, reason=self.feature.undefined
            )

    def _excess(self, x: Array) -> float:
        return float(np.percentile(x, self.centile) - np.median(x)) if len(x) else np.nan


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Bursts]
