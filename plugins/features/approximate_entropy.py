from ...core import Method, hookimpl
from ._regularity import TemplateEntropy


class ApproximateEntropy(TemplateEntropy):
    """Approximate entropy: how irregular a signal is.

    Templates are runs of m samples. Two match when their largest absolute difference is at most
    r × SD (ddof 0). With φ(k) the mean, over the N − k + 1 templates of length k, of the log of
    the share of templates that match, the value is φ(m) − φ(m + 1).

    Differs from the steps printed by Abásolo et al.: a template matches itself, as in Pincus.
    """

    name = "approximate_entropy"
    abbreviations = ("ApEn",)
    references = ("Pincus 1991, PNAS 88(6):2297-2301",)
    undefined = "the signal is flat, or no longer than m samples"
    which = 0


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [ApproximateEntropy]
