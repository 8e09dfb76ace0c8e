from typing import Any

import numpy as np

from ...core import Array, Method, hookimpl
from ._from_analytic import FromAnalytic


class Plv(FromAnalytic):
    """The phase locking value: |mean over time of exp(i(φx − φy))|.

    The phases are those of the band's analytic signal. Volume conduction raises it.
    """

    name = "plv"
    in_words = "phase locking value"
    unit = "no unit"
    references = ("Lachaux et al. 1999, Hum Brain Mapp 8(4):194-208",)
    bounds = (0, 1)
    diagonal = 1

    def couple(self, real: Any, imaginary: Any) -> Array:
        z = real + 1j * imaginary.astype(float)
        turns = np.divide(z, abs(z), out=np.zeros_like(z), where=z != 0)
        locking = abs(turns @ turns.conj().swapaxes(-1, -2)) / z.shape[-1]
        return np.asarray(np.minimum((locking + locking.swapaxes(-1, -2)) / 2, 1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Plv]
