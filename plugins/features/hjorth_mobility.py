import numpy as np

from ...core import Array, Method, hookimpl
from ._waveform import OnWaveform


class HjorthMobility(OnWaveform):
    """Hjorth's mobility: the SD of the first difference over that of the signal, per sample."""

    name = "hjorth_mobility"
    in_words = "Hjorth mobility"
    unit = "per sample"
    references = ("Hjorth 1970, Electroencephalogr Clin Neurophysiol 29(3):306-310",)

    def of_rows(self, x: Array) -> Array:
        return np.asarray(np.diff(x).std(axis=-1) / x.std(axis=-1))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [HjorthMobility]
