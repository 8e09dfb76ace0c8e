from ...core import Array, Method, hookimpl
from ._power import OnMeanSpectrum, quantile


class MedianFrequency(OnMeanSpectrum):
    """The frequency that halves the power of Welch's spectrum, averaged over the epochs."""

    name = "median_frequency"
    abbreviations = ("MF",)
    scale_free = True
    unit = "Hz"

    def describe(self, f: Array, density: Array) -> Array:
        return quantile(f, density, 0.5)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [MedianFrequency]
