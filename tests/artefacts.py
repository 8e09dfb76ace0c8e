"""Simulated artefacts, to add to real EEG. Their maps do not come from the cleaner's model."""

from dataclasses import replace

import numpy as np

from eegplug.core import CHANNELS

# In the order of CHANNELS, against the ears: a blink falls to a fifth by the vertex.
BLINK = [
    1,
    0.97,
    0.38,
    0.42,
    0.4,
    0.4,
    0.36,
    0.11,
    0.18,
    0.19,
    0.17,
    0.1,
    0.06,
    0.09,
    0.1,
    0.09,
    0.05,
    0.04,
    0.04,
]
HEART = [
    -0.2,
    -0.5,
    0.3,
    -0.1,
    -0.3,
    -0.5,
    -0.7,
    0.8,
    0.2,
    -0.1,
    -0.4,
    -0.6,
    1,
    0.4,
    0.1,
    -0.2,
    -0.3,
    0.7,
    0.3,
]


def _train(t, onsets, heights, width):
    return sum(
        h * np.exp(-0.5 * ((t - at) / width) ** 2) for at, h in zip(onsets, heights, strict=True)
    )


def blinks(t, rng):
    """About 15 a minute, of 100 to 250 µV."""
    onsets = np.cumsum(rng.uniform(1.5, 6.5, int(t[-1])))
    return _train(t, onsets, rng.uniform(100, 250, len(onsets)), 0.07)


def heartbeat(t, rng):
    """About 70 a minute, with an R wave of 30 µV, and S and T waves."""
    onsets = np.cumsum(rng.normal(0.85, 0.04, int(1.3 * t[-1])))
    waves = ((0, 30, 0.012), (0.035, -8, 0.012), (0.25, 6, 0.045))
    return sum(_train(t, onsets + lag, [size] * len(onsets), width) for lag, size, width in waves)


def spoilt(recording, seed=0, dead="C3", kinds=("blinks", "heart", "hum")):
    assert recording.channels == CHANNELS
    rng, t = np.random.default_rng(seed), np.arange(recording.data.shape[1]) / recording.sfreq
    added = {
        "blinks": np.outer(BLINK, blinks(t, rng)),
        "heart": np.outer(HEART, heartbeat(t, rng)),
        "hum": rng.uniform(10, 40, (19, 1))
        * np.sin(2 * np.pi * 50 * t + rng.uniform(0, 1, (19, 1))),
    }
    data = recording.data + sum(added[kind] for kind in kinds)
    data[np.equal(CHANNELS, dead)] = 0
    return replace(recording, data=data)


# Frontal intermittent delta: largest at the poles, and so with nearly the map of a blink.
def delta_trains(t, seconds=2, every=10, microvolts=60, hertz=2):
    return microvolts * np.sin(2 * np.pi * hertz * t) * ((t - 3) % every < seconds)
