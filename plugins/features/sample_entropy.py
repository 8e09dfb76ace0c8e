import math

from ...core import Method, hookimpl
from ._regularity import TemplateEntropy


class SampleEntropy(TemplateEntropy):
    """Sample entropy: how irregular a signal is, without the bias of self-matches.

    Templates are runs of m samples. Two match when their largest absolute difference is at most
    r × SD (ddof 0). Among the first N − m templates, B counts the matching pairs of length m and
    A those of length m + 1. The value is −ln(A/B), undefined when either is 0.
    """

    name = "sample_entropy"
    abbreviations = ("SampEn",)
    references = ("Richman and Moorman 2000, Am J Physiol Heart Circ Physiol 278(6):H2039-H2049",)
    bounds = (0, math.inf)
    undefined = "the signal is flat, or no two templates match (raise r, or lower m)"
    which = 1


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [SampleEntropy]
