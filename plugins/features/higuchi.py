import numpy as np
from pydantic import Field

from ...core import Array, Method, hookimpl
from ._waveform import OnWaveform, slope


class Higuchi(OnWaveform):
    """Higuchi's fractal dimension: the slope of ln L(k) against ln(1/k).

    L(k) is the length of the curve through every k-th sample, scaled to the whole signal and
    averaged over the k possible starts.
    """

    name = "higuchi"
    abbreviations = ("HFD",)
    in_words = "Higuchi's fractal dimension"
    unit = "no unit"
    references = ("Higuchi 1988, Physica D 31(2):277-283",)
    parameter_units = {"kmax": "samples"}

    kmax: int = Field(10, ge=2, le=1000, description="The largest step, in samples.")

    @property
    def shortest(self) -> int:
        return 2 * self.kmax

    def of_rows(self, x: Array) -> Array:
        def length(k: int) -> Array:
            steps = [abs(np.diff(x[:, start::k])).mean(axis=-1) for start in range(k)]
            return np.asarray(np.mean(steps, axis=0) * (x.shape[1] - 1) / k**2)

        steps = np.arange(1, self.kmax + 1)
        return slope(-np.log(steps), np.log([length(k) for k in steps.tolist()]).T)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Higuchi]
