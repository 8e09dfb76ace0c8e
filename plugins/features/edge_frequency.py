from pydantic import Field

from ...core import Array, Method, hookimpl
from ._power import OnMeanSpectrum, quantile


class EdgeFrequency(OnMeanSpectrum):
    """The frequency below which most of the power lies, in Welch's spectrum over the epochs."""

    name = "edge_frequency"
    abbreviations = ("SEF", "SEF95")
    in_words = "spectral edge frequency"
    scale_free = True
    unit = "Hz"
    parameter_units = {"share": ""}

    share: float = Field(0.95, gt=0, lt=1, description="How much of the power.")

    def quantity(self) -> str:
        return f"{100 * self.share:g} % {self.words()}"

    def describe(self, f: Array, density: Array) -> Array:
        return quantile(f, density, self.share)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [EdgeFrequency]
