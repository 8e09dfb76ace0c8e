"""Spectral distances

All 171 pairs of 19 channels, 5 minutes at 200 Hz.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist

from eegplug import registry
from eegplug.core import Recording, Signal

from harness import eeg, fastest, header, peak_memory, row

SFREQ = 200
NINE = [
    *("euclidean", "wootters", "hellinger", "kl_shannon", "kl_tsallis", "kl_renyi"),
    *("jensen_shannon", "jensen_tsallis", "jensen_renyi"),
]


def plain_spectra(x):
    """(channels, segments, bins)"""
    power = abs(np.fft.rfft(x.reshape(len(x), -1, 50), 99)) ** 2
    f = np.fft.rfftfreq(99, 1 / SFREQ)
    power = power[..., (f >= 1) & (f <= 40)]
    return power / power.sum(-1, keepdims=True)


def with_scipy(spectra):
    return [
        np.mean([pdist(segment, "jensenshannon") ** 2 for segment in spectra.swapaxes(0, 1)], 0)
    ]


def with_numpy(spectra):
    p, r = (spectra[rows] for rows in np.triu_indices(len(spectra), 1))

    def both(directed):
        return (directed(p, r) + directed(r, p)) / 2

    def jensen(entropy):
        return entropy((p + r) / 2) - (entropy(p) + entropy(r)) / 2

    each = [
        ((p - r) ** 2).sum(-1),
        np.arccos(np.sqrt(p * r).sum(-1)),
        np.sqrt(((np.sqrt(p) - np.sqrt(r)) ** 2).sum(-1) / 2),
        both(lambda a, b: (a * np.log(a / b)).sum(-1)),
        both(lambda a, b: ((a**0.5 * b**0.5).sum(-1) - 1) / -0.5),
        both(lambda a, b: np.log((a**2.1 * b**-1.1).sum(-1)) / 1.1),
        jensen(lambda a: -(a * np.log(a)).sum(-1)),
        jensen(lambda a: 1 - (a**2).sum(-1)),
        jensen(lambda a: np.log((a**0.1).sum(-1)) / 0.9),
    ]
    return [values.mean(-1) for values in each]


def calls(distances, peer, channels=19, spectra_given=False):
    x = eeg(channels, 300, SFREQ)
    signal = Signal(Recording(x, SFREQ, tuple(f"E{n}" for n in range(channels))))
    measure = registry.get("spectral_distance", distance=distances)
    spectra = np.ascontiguousarray(plain_spectra(x)) if spectra_given else None

    def ours():
        # A signal remembers its spectra; a new one does not.
        blocks = measure.measure(signal if spectra_given else replace(signal))
        return [block.values[np.triu_indices(channels, 1)] for block in blocks]

    return ours, lambda: peer(spectra if spectra_given else plain_spectra(x))


def prepared(side, distances, peer, channels=19):
    calls(distances, peer, 2)[side]()
    return calls(distances, peer, channels)[side]


if __name__ == "__main__":
    header("Distances", "From", "eegplug, ms", "Peer", "Peer, ms", "Ratio", "Peak MB (peer)")
    for title, distances, peer, name in (
        ("Jensen-Shannon", ["jensen_shannon"], with_scipy, "SciPy's pdist per segment"),
        ("All nine", NINE, with_numpy, "vectorised NumPy"),
    ):
        peaks = "{:.0f} ({:.0f})".format(
            *(peak_memory(prepared, s, distances, peer)[1] for s in (0, 1))
        )
        for start, memory in (("samples", peaks), ("spectra", "")):
            ours, theirs = calls(distances, peer, spectra_given=start == "spectra")
            np.testing.assert_allclose(ours(), theirs(), rtol=1e-6)
            a, b = fastest(ours, theirs)
            row(title, start, f"{a * 1e3:.0f}", name, f"{b * 1e3:.0f}", f"{b / a:.1f}×", memory)
    print(f"\n128 channels, all nine: {peak_memory(prepared, 0, NINE, None, 128)[0]:.0f} MB in all")
