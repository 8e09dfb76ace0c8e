import numpy as np
from pydantic import Field

from ...core import Array, Method, SpecError, Spectrum, hookimpl
from .._kernels.fourier import power


class Multitaper(Spectrum):
    """One spectrum per epoch, from Slepian tapers.

    The epoch's mean is removed. The periodograms of the tapers with over 90 % of their energy
    inside the bandwidth are averaged, weighted by that share, as in MNE.
    """

    name = "multitaper"
    references = ("Thomson 1982, Proc IEEE 70(9):1055-1096",)
    parameter_units = {"bandwidth": "Hz"}

    bandwidth: float = Field(2, gt=0, description="The full width of the smoothing, in Hz.")

    def __call__(self, x: Array, sfreq: float, band: tuple[float, float]) -> tuple[Array, Array]:
        from scipy.signal.windows import dpss

        n = x.shape[-1]
        half = self.bandwidth * n / sfreq / 2
        if not 1 <= half < n / 2:
            raise SpecError(
                f"bandwidth must be from {2 * sfreq / n:g} to {sfreq:g} Hz for such epochs"
            )
        tapers, shares = dpss(n, half, int(2 * half), sym=False, return_ratios=True)
        centred = x - x.mean(axis=-1, keepdims=True)
        total = np.zeros(())
        for taper, share in zip(tapers[shares > 0.9], shares, strict=False):
            frequencies, squares = power(centred * taper, n, sfreq, band)
            total = total + share * squares
        return frequencies, total[..., None, :]


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Multitaper]
