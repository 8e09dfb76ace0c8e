from pydantic import Field

from ...core import Array, Method, Spectrum, hookimpl
from .._kernels.fourier import cut, power


class Segments(Spectrum):
    """A spectrum for each short, consecutive segment, as in Bachiller's work.

    It is the transform of the segment's biased autocorrelation: for L samples, |FFT of length
    2L − 1|², with no taper and no detrending. The bins are about 1/(2 × seconds) Hz apart.
    """

    name = "segments"
    examples = ({"seconds": 1},)
    parameter_units = {"seconds": "s"}

    seconds: float = Field(0.25, gt=0, description="The length of a segment.")

    def __call__(self, x: Array, sfreq: float, band: tuple[float, float]) -> tuple[Array, Array]:
        length = round(self.seconds * sfreq)
        return power(cut(x, length, length), 2 * length - 1, sfreq, band)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Segments]
