from collections.abc import Sequence

from ...core import Layout, Method, Preset, hookimpl
from ._common import epochs, live_channels_alone, lowest_rate, preparation


class Normative(Preset):
    """Norms that look for slowing, focal changes and bursts, for `eegplug norms build`."""

    name = "normative"

    def study(self, layouts: Sequence[Layout]) -> str:
        top = 30 if lowest_rate(layouts) > 60 else int(0.49 * lowest_rate(layouts))
        bands = '["delta", "theta", "alpha", "beta"]'
        asymmetry = (
            '[[measures]]\nplugin = "asymmetry"\n'
            f'feature = {{ plugin = "band_power", bands = {bands}, log = true }}'
        )
        if not all(map(_has_both_sides, layouts)):
            asymmetry = "# No asymmetry: some recordings have no pair such as F3 and F4."
        return f"""\
{preparation(layouts, 0.5, 40, microvolts=500)}

{live_channels_alone()}

{epochs(layouts, 2)}

[bands]
beta = [13, {top}]

# Any other measure can be added, connectivity too.
[[measures]]
plugin = "band_power"
bands = {bands}
log = true

[[measures]]
plugin = "band_power"
label = "relative_power"
bands = {bands}
relative = true
total = [1, {top}]
log = true

[[measures]]
plugin = "band_ratio"    # theta over alpha
log = true

[[measures]]
plugin = "alpha_frequency"

[[measures]]
plugin = "bursts"    # of delta and of theta

{asymmetry}
"""

    def statistics(self, groups: int) -> str:
        return 'test = "mann_whitney"    # for `eegplug run`; the norms do not use it\n'

    def norms(self, recorded: bool) -> str:
        patterns = (
            '"diffuse_slowing", "focal_change", "one_sided_change", "intermittent_slowing", '
            '"unusual_overall"'
        )
        return f"""\
curves = "location_scale"
{"" if recorded else "# "}patterns = [{patterns}]
false_alarms = 0.08    # the share of healthy people who may fall outside, on any pattern
"""


def _has_both_sides(layout: Layout) -> bool:
    pairs = ("Fp1", "Fp2"), ("F3", "F4"), ("C3", "C4"), ("P3", "P4"), ("O1", "O2"), ("T3", "T4")
    return any(set(pair) <= set(layout.channels) for pair in pairs)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Normative]
