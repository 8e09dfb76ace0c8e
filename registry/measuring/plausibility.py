"""Telling EEG from noise and test signals, whatever their labels say."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

FEWEST_CHANNELS = 8
LEAST_CORRELATION = 0.25
FEWEST_SEGMENTS = 20  # With fewer, real EEG can look as even as noise.
LEAST_CONTRAST = 1.5
"""How many times more two bands' spatial patterns differ than chance alone would make them."""
SIGNS = {
    "unrelated": "its channels are unrelated, while neighbours on a head share much of a signal",
    "alike": "all its channels carry the same one or two signals",
    "even": "every frequency has the same pattern over the head, as in noise and unlike rhythms",
}


def why_not_eeg(bands: list[Any]) -> str:
    """One of SIGNS, or nothing. Each band is a Hann-tapered (segments, channels, frequencies)."""
    if bands[0].shape[1] < FEWEST_CHANNELS or not all(band.size for band in bands):
        return ""
    rows = [np.concatenate(list(band), axis=1) for band in bands]
    products = [(x @ x.conj().T).real / np.linalg.norm(x) ** 2 for x in rows]
    if not np.isfinite(total := np.sum(products, axis=0)).all():
        return ""
    sizes = np.sqrt(total.diagonal())
    closest = (abs(total / sizes / sizes[:, None]) - np.eye(len(total))).max(axis=1)
    if np.median(closest) < LEAST_CORRELATION:
        return "unrelated"
    variances, axes = np.linalg.eigh(total)
    axes = axes[:, variances > 1e-7 * variances[-1]][:, -FEWEST_CHANNELS:]
    if (count := axes.shape[1]) < 3:
        return "alike"
    if len(bands[0]) < FEWEST_SEGMENTS:
        return ""
    samples = [x.shape[1] for x in rows]  # Under this taper, a frequency is worth about one.
    reduced, contrasts = [axes.T @ x @ axes for x in products], []
    for a, b in combinations(range(len(bands)), 2):
        logs = np.log(abs(np.linalg.eigvals(np.linalg.pinv(reduced[a]) @ reduced[b])))
        contrasts.append(logs.var() / ((count + 1) * (1 / samples[a] + 1 / samples[b])))
    if np.mean(contrasts) < LEAST_CONTRAST:
        return "even"
    return ""


def signs_of_study(signs: Sequence[str]) -> list[str]:
    """Those that over a tenth of a study's own recordings show. They are no fault in a new one."""
    return sorted(
        sign for sign, count in Counter(signs).items() if sign and 10 * count > len(signs)
    )


def tolerated(about: Mapping[str, Any]) -> Collection[str]:
    """By a stored model or norms. A simulated head can be as even as noise."""
    return [*about.get("signs_of_noise", ()), *["even"] * about["simulated"]]
