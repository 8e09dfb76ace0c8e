"""What the features of the waveform share."""

from abc import abstractmethod

import numpy as np

from ...core import Array, Feature
from .._kernels.usable import usable


class OnWaveform(Feature):
    scale_free = True
    undefined = "the signal is flat, or too short"

    @property
    def shortest(self) -> int:
        """The fewest samples for which the value is defined."""
        return 3

    @abstractmethod
    def of_rows(self, x: Array) -> Array:
        """For (signals, samples), all finite and none flat."""

    def __call__(self, x: Array, sfreq: float | None = None) -> Array:
        out = np.full(x.shape[:-1], np.nan)
        if x.shape[-1] >= self.shortest and (good := usable(x)).any():
            with np.errstate(invalid="ignore", divide="ignore"):
                out[good] = self.of_rows(x[good])
        return np.where(np.isfinite(out), out, np.nan)


def slope(x: Array, y: Array) -> Array:
    """Of the least-squares line through x and each row of y."""
    centred = x - x.mean()
    return np.asarray(y @ centred / (centred @ centred))
