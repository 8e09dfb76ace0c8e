import numpy as np

from ...core import Array, Method, hookimpl
from ._waveform import OnWaveform


class HjorthComplexity(OnWaveform):
    """Hjorth's complexity: the mobility of the first difference over that of the signal."""

    name = "hjorth_complexity"
    in_words = "Hjorth complexity"
    unit = "no unit"
    references = ("Hjorth 1970, Electroencephalogr Clin Neurophysiol 29(3):306-310",)

    def of_rows(self, x: Array) -> Array:
        return np.asarray(np.diff(x, 2).std(axis=-1) * x.std(axis=-1) / np.diff(x).var(axis=-1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [HjorthComplexity]
