from typing import Any

import numpy as np

from ...core import Array, Method, hookimpl
from ._from_analytic import FromAnalytic


class ImaginaryCoherence(FromAnalytic):
    """The imaginary part of a band's coherency: |Im Σ zx·conj zy| / √(Σ |zx|² · Σ |zy|²).

    z is the band's analytic signal, and the sums are over time, so the cross-spectrum is summed
    over the band before it is scaled. The sign, which says who leads, is dropped.
    """

    name = "imaginary_coherence"
    abbreviations = ("iCOH", "ImCoh")
    unit = "no unit"
    references = ("Nolte et al. 2004, Clin Neurophysiol 115(10):2292-2307",)
    bounds = (0, 1)

    def couple(self, real: Any, imaginary: Any) -> Array:
        a, b = real.astype(float), imaginary.astype(float)
        ahead = b @ a.swapaxes(-1, -2)
        size = np.sqrt((a**2 + b**2).sum(axis=-1))
        with np.errstate(invalid="ignore"):
            return np.asarray(
                abs(ahead - ahead.swapaxes(-1, -2)) / (size[..., None] * size[:, None])
            )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ImaginaryCoherence]
