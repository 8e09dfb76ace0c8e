"""Growth

What ten times the length, the channels or the surrogates costs, from 19 channels, 60 s at 200 Hz
and 2 surrogates of one band. Ten times the channels is 105 times the pairs.
"""

import warnings

from eegplug import registry
from eegplug.core import Recording, Signal

from harness import eeg, fastest, header, peak_memory, row

# Each measure's parameters, and whether it takes one stretch and surrogates of it.
MEASURES = {
    "band_power": ({}, False),
    "sample_entropy": ({}, False),
    "spectral_distance": ({"distance": "jensen_shannon"}, False),
    "coherence": ({}, False),
    "dynamic_connectivity": ({"bands": "alpha"}, True),
    "meta_states": ({"bands": "alpha"}, True),
}


def prepared(name, seconds=60, channels=19, surrogates=2):
    warnings.simplefilter("ignore")
    parameters, dynamic = MEASURES[name]
    recording = Recording(eeg(channels, seconds, 200), 200, tuple(f"E{n}" for n in range(channels)))
    more = {"seconds": seconds, "surrogates": surrogates} if dynamic else {}
    measure = registry.get(name, **parameters, **more)
    return lambda: list(measure.measure(Signal(recording)))


def warmed(name, *sizes):
    prepared(name, 30, 4, 1)()
    return prepared(name, *sizes)


if __name__ == "__main__":
    header("Measure", "ms (peak MB)", "10× the length", "10× the channels", "10× the surrogates")
    for name, (_, dynamic) in MEASURES.items():
        sizes = [(60, 19, 2), (600, 19, 2), (60, 190, 2), (60, 19, 20)][: 3 + dynamic]
        base, *times = fastest(
            *(prepared(name, *size) for size in sizes), rounds=1 if dynamic else 3
        )
        first, *peaks = (peak_memory(warmed, name, *size)[1] for size in sizes)
        cells = [f"{t / base:.1f}× ({peak:.0f})" for t, peak in zip(times, peaks, strict=True)]
        row(f"`{name}`", f"{1e3 * base:.0f} ({first:.0f})", *cells, *[""] * (not dynamic))
