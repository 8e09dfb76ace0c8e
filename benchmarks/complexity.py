"""Complexity

Beside antropy, with m = 2 and r = 0.2, which are its defaults. Time is quadratic in the epoch's
length, and memory linear.
"""

import antropy
import numpy as np

from eegplug import registry

from harness import eeg, fastest, header, peak_memory, row

# antropy needs m ≥ 2 for all but short signals, so both run at its defaults.
CASES = {
    "approximate_entropy": ({"m": 2, "r": 0.2}, antropy.app_entropy),
    "sample_entropy": ({"m": 2, "r": 0.2}, antropy.sample_entropy),
    "lempel_ziv": ({}, lambda x: antropy.lziv_complexity(x >= np.median(x), normalize=True)),
}


def calls(name, x):
    parameters, peer = CASES[name]
    method = registry.get(name, **parameters)
    return lambda: method(x), lambda: [peer(epoch) for epoch in x]


def one_epoch(name, samples, side):
    x = np.random.default_rng(0).normal(size=(1, samples))
    calls(name, x[:, :100])[side]()
    return calls(name, x)[side]


if __name__ == "__main__":
    header(
        "Measure", "Samples", "eegplug, µs an epoch", "antropy, µs", "Ratio", "Peak MB (antropy)"
    )
    for samples, epochs in ((1280, 76), (12_000, 8)):
        x = eeg(19, 60, 256).ravel()[: samples * epochs].reshape(epochs, samples)
        for name in CASES:
            ours, theirs = calls(name, x)
            np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
            a, b = (1e6 * seconds / epochs for seconds in fastest(ours, theirs, rounds=5))
            peaks = [peak_memory(one_epoch, name, samples, side)[1] for side in (0, 1)]
            memory = "{:.1f} ({:.1f})".format(*peaks)
            row(name, samples, f"{a:.0f}", f"{b:.0f}", f"{b / a:.0f}×", memory)

    lengths = (30_000, 300_000)
    header("Measure", *(f"Peak MB at {samples} samples" for samples in lengths))
    for name in CASES:
        row(name, *(f"{peak_memory(one_epoch, name, n, 0)[1]:.1f}" for n in lengths))
