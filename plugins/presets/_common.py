"""The parts of a spec that presets fit to the recordings in the same way."""

import json
from collections.abc import Sequence

from ...core import BANDS, Layout


def lowest_rate(layouts: Sequence[Layout]) -> float:
    return min(layout.sfreq for layout in layouts)


def preparation(layouts: Sequence[Layout], low: float, high: float, average: bool = True) -> str:
    """One rate, the average reference and a band-pass filter, as far as the recordings allow."""
    rate = lowest_rate(layouts)
    steps = []
    if any(layout.sfreq != rate for layout in layouts):
        steps.append(
            "# The recordings differ in rate, and most measures depend on it.\n"
            f'[[preprocess]]\nplugin = "resample"\nsfreq = {rate!r}'
        )
    if not average:
        steps.append(
            "# The recordings keep their own reference, in which a change at one electrode stands\n"
            "# out best. If they differ in reference, or share a large signal, uncomment this:\n"
            '# [[preprocess]]\n# plugin = "average_reference"'
        )
    elif any(len(x.channels) < 3 or all("-" in name for name in x.channels) for x in layouts):
        steps.append("# No average reference: some recordings are bipolar, or have few channels.")
    else:
        steps.append('[[preprocess]]\nplugin = "average_reference"')
    upper = f"high = {high:g}"
    if high >= rate / 2:
        upper = f"# {upper} is left out: a rate of {rate:g} Hz holds nothing above {rate / 2:g} Hz."
    steps.append(f'[[preprocess]]\nplugin = "bandpass"\nlow = {low:g}\n{upper}')
    return "\n\n".join(steps)


def bands_line(layouts: Sequence[Layout], names: Sequence[str]) -> str:
    """The `bands` key, with those that the lowest rate can hold."""
    rate = lowest_rate(layouts)
    fitting = [name for name in names if BANDS[name][1] < rate / 2]
    line = f"bands = {json.dumps(fitting)}"
    if others := [name for name in names if name not in fitting]:
        line += f"    # a rate of {rate:g} Hz is too low for {', '.join(others)}"
    return line


def stretch_line(layouts: Sequence[Layout]) -> tuple[int, str]:
    """A minute, or what most of the recordings have; and the `seconds` key for that."""
    typical = max(1, int(sorted(layout.seconds for layout in layouts)[len(layouts) // 2]))
    if typical >= 60:
        return 60, "seconds = 60    # the first so many clean seconds in a row"
    return typical, f"seconds = {typical}    # the source work took 60, which these recordings lack"
