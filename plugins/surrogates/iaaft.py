import numpy as np
from pydantic import Field

from ...core import Array, Method, hookimpl
from ._common import Maker, Prepared, in_order_of, turned


class Iaaft(Prepared):
    """The iterated amplitude-adjusted surrogate, for several channels.

    From a phase-randomised start, two steps alternate: put each channel's original values in the
    present rank order; then restore the original transform, turned at each frequency by the one
    phase that brings all channels closest to the present ones. It ends on the values. It keeps
    the static correlations more closely than `aaft`, at about `iterations` times the cost. With
    several channels one phase cannot suit them all, so the spectra gain less than for one.
    """

    name = "iaaft"
    in_words = "IAAFT"
    references = ("Schreiber and Schmitz 2000, Physica D 142:346-382",)
    keeps_values = True

    iterations: int = Field(20, ge=1, le=1000, description="Rounds of the two steps.")

    def maker(self, x: Array) -> Maker:
        from scipy.fft import irfft, rfft

        n, ordered, spectra = x.shape[1], np.sort(x), rfft(x)
        # Every live channel has an equal say in the phase, whatever its size.
        weights = spectra.conj() / np.where(np.ptp(x, axis=1) > 0, x.var(axis=1), np.inf)[:, None]

        def make(rng: "np.random.Generator") -> Array:
            made = in_order_of(turned(spectra, n, rng), ordered)
            for _ in range(self.iterations):
                phases = np.angle((rfft(made) * weights).sum(axis=0))
                made = in_order_of(irfft(spectra * np.exp(1j * phases), n), ordered)
            return made

        return make


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Iaaft]
