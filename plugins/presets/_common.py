"""The parts of a spec that presets fit to the recordings in the same way."""

from collections.abc import Sequence

from ...core import Layout


def lowest_rate(layouts: Sequence[Layout]) -> float:
    return min(layout.sfreq for layout in layouts)


def preparation(layouts: Sequence[Layout], low: float, high: float) -> str:
    """One rate, the average reference and a band-pass filter, as far as the recordings allow."""
    rate = lowest_rate(layouts)
    steps = []
    if any(layout.sfreq != rate for layout in layouts):
        steps.append(
            "# The recordings differ in rate, and most measures depend on it.\n"
            f'[[preprocess]]\nplugin = "resample"\nsfreq = {rate!r}'
        )
    if any(len(x.channels) < 3 or all("-" in name for name in x.channels) for x in layouts):
        steps.append("# No average reference: some recordings are bipolar, or have few channels.")
    else:
        steps.append('[[preprocess]]\nplugin = "average_reference"')
    upper = f"high = {high:g}"
    if high >= rate / 2:
        upper = f"# {upper} is left out: a rate of {rate:g} Hz holds nothing above {rate / 2:g} Hz."
    steps.append(f'[[preprocess]]\nplugin = "bandpass"\nlow = {low:g}\n{upper}')
    return "\n\n".join(steps)
