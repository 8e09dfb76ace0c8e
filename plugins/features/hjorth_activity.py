import numpy as np

from ...core import Array, Method, hookimpl
from ._waveform import OnWaveform


class HjorthActivity(OnWaveform):
    """Hjorth's activity: the variance of the signal."""

    name = "hjorth_activity"
    in_words = "Hjorth activity"
    references = ("Hjorth 1970, Electroencephalogr Clin Neurophysiol 29(3):306-310",)
    scale_free = False
    unit = "µV²"

    def of_rows(self, x: Array) -> Array:
        return np.asarray(x.var(axis=-1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [HjorthActivity]
