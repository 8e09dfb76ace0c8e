import math

import numpy as np

from ...core import (
    Array,
    Method,
    hookimpl,
)
from ._waveform import OnWaveform, slope


class Dfa(OnWaveform):
    """The exponent of detrended fluctuation analysis, of the signal itself.

    The running sum of the centred signal is cut into windows of n samples, and F(n) is the RMS
    of what a line fitted to each leaves. The value is the slope of ln F against ln n, for n from
    4 to a tenth of the signal in steps of 20 %. White noise gives 0.5.
    """

    name = "dfa"
    in_words = "detrended fluctuation exponent"
    unit = "no unit"
    references = ("Peng et al. 1994, Phys Rev E 49(2):1685-1689",)

    @property
    def shortest(self) -> int:
        return 70

    def of_rows(self, x: Array) -> Array:
        walk = np.cumsum(x - x.mean(axis=-1, keepdims=True), axis=-1)

        def fluctuation(n: int) -> Array:
            windows = walk[:, : x.shape[1] // n * n].reshape(len(x), -1, n)
            time = np.arange(float(n))
            left = windows.var(axis=-1) - slope(time, windows) ** 2 * time.var()
            return np.asarray(np.sqrt(left.mean(axis=-1)))

        count = math.floor(math.log(x.shape[1] / 40, 1.2)) + 1
        sizes = np.unique((4 * 1.2 ** np.arange(count)).astype(int))
        return slope(np.log(sizes), np.log([fluctuation(n) for n in sizes]).T)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Dfa]
