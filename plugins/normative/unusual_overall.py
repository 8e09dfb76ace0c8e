import numpy as np

from ...core import Array, Evidence, Method, Pattern, Standing, hookimpl, mean_defined
from ._evidence import quantity


class UnusualOverall(Pattern):
    """Values that are far from the norms, in no particular way.

    The score is the logarithm of the mean of z⁴, with each measure weighted equally. That power
    notices a few extreme values as well as many mild ones. Other equipment than the norms' gives
    this pattern too.
    """

    name = "unusual_overall"
    usual = True

    def __call__(self, standing: Standing) -> Array:
        each = [mean_defined(standing.z[:, own] ** 4, axis=1) for own in standing.finest()]
        return np.asarray(np.log(mean_defined(np.array(each)).clip(1e-9)))

    def evidence(self, standing: Standing) -> Evidence:
        columns = np.concatenate(standing.finest())
        z = standing.z[0, columns]
        count, worst = np.isfinite(z).sum(), np.nanargmax(abs(z))
        one = standing.variables[columns[worst]]
        place = f" at {one.site}{'-' * bool(one.site2)}{one.site2}" * (one.level != "global")
        return Evidence(
            f"The furthest value is {quantity(one)}{place} (z = {z[worst]:+.1f}). Beyond ±1.96 are "
            f"{(abs(z) > 1.96).sum()} of the {count}, where chance gives about {count / 20:.0f}."
        )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [UnusualOverall]
