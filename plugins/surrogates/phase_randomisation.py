import numpy as np

from ...core import Array, Method, hookimpl
from ._common import Maker, Prepared, turned


class PhaseRandomisation(Prepared):
    """Add the same random phases to the Fourier transform of every channel.

    That keeps each spectrum and cross-spectrum, and so the static connectivity, while any change
    of it over time is destroyed.
    """

    name = "phase_randomisation"
    abbreviations = ("FT",)
    references = ("Prichard and Theiler 1994, Phys Rev Lett 73(7):951-954",)
    keeps_spectrum = True

    def maker(self, x: Array) -> Maker:
        spectra, flat = np.fft.rfft(x), np.ptp(x, axis=1) == 0

        def make(rng: "np.random.Generator") -> Array:
            made: Array = turned(spectra, x.shape[1], rng)
            made[flat] = x[flat]  # Exactly, without the transform's rounding noise.
            return made

        return make


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [PhaseRandomisation]
