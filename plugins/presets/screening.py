from collections.abc import Sequence

from ...core import Layout, Method, Preset, hookimpl
from ._common import bands_line, epochs, live_channels_alone, lowest_rate, preparation


class Screening(Preset):
    """A quick look at slowing, complexity and coherence, with a validated classifier.

    Those are the three changes that reviews of the EEG in Alzheimer's disease agree on.
    """

    name = "screening"
    priority = 2
    references = (
        "Jeong 2004, Clin Neurophysiol 115(7):1490-1505",
        "Dauwels, Vialatte and Cichocki 2010, Curr Alzheimer Res 7(6):487-505",
    )

    def study(self, layouts: Sequence[Layout]) -> str:
        bands = bands_line(layouts, ("delta", "theta", "alpha", "beta1", "beta2"))
        top = 30 if lowest_rate(layouts) > 60 else int(0.49 * lowest_rate(layouts))
        coherence = f'[[measures]]\nplugin = "coherence"\n{bands}\northogonalize = false'
        if any(len(layout.channels) < 2 for layout in layouts):
            coherence = "# No coherence: some recordings have a single channel."
        return f"""\
{preparation(layouts, 0.5, 40)}

{live_channels_alone()}

{epochs(layouts, 5)}

# Slowing.
[[measures]]
plugin = "band_power"
{bands}
relative = true
total = [1, {top}]
log = true

[[measures]]
plugin = "band_ratio"    # theta over alpha
log = true

[[measures]]
plugin = "alpha_frequency"

[[measures]]
plugin = "median_frequency"
band = [1, {top}]

# Loss of complexity.
[[measures]]
plugin = "sample_entropy"

[[measures]]
plugin = "lempel_ziv"

# Loss of synchrony.
{coherence}
"""

    def statistics(self, groups: int) -> str:
        return 'test = "mann_whitney"\n'

    def classification(self) -> str:
        return """\
selectors = ["k_best"]
keep_all = true    # all the features are a candidate too
classifiers = ["logistic_l2", "svm"]
validation = "nested"
permutations = 0    # 199 gives a p-value, at 200 times the cost
"""


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Screening]
