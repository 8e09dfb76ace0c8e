from collections.abc import Sequence

from ...core import Layout, Method, Preset, hookimpl
from ._common import preparation


class Normative(Preset):
    """Norms of band power from healthy recordings, for `eegplug norms build`.

    After Aguilar 2011.
    """

    name = "normative"

    def study(self, layouts: Sequence[Layout]) -> str:
        return f"""\
{preparation(layouts, 0.5, 40, average=False)}

[epochs]
seconds = 1

[[measures]]
plugin = "band_power"    # any feature can stand here

[norms]
# groups = ["control"]    # where the folder also holds patients
transform = "box_cox"
filter = "greedy_filter"    # or "genetic_filter"
strata = "hierarchical"
false_alarms = 0.08    # the share of healthy people whose scores may fall outside
"""

    def statistics(self, groups: int) -> str:
        return 'test = "mann_whitney"    # for `eegplug run`; the norms do not use it\n'


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Normative]
