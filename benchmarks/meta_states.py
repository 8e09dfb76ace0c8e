"""Meta-states

68 regions, 60 s at 200 Hz. The direct version is the same steps in NumPy, SciPy and bctpy, with the
whole recurrence plot.
"""

import time
import warnings

import bct
import mne
import numpy as np
from scipy import signal as dsp
from scipy import stats
from scipy.ndimage import uniform_filter1d
from threadpoolctl import threadpool_limits

from eegplug import registry
from eegplug.core import CHANNELS, EegplugWarning, Recording, Signal

from harness import eeg, fastest, header, peak_memory, row

SFREQ = 200


def sources():
    with warnings.catch_warnings(action="ignore", category=EegplugWarning):
        return registry.get("sloreta")(Recording(eeg(19, 60, SFREQ), SFREQ, CHANNELS))


def surrogate(x):
    return registry.get("phase_randomisation")(x, np.random.default_rng(0))


def directly(x):
    """The same steps in NumPy, SciPy and bctpy, with the whole recurrence plot."""
    z = dsp.hilbert(stats.zscore(mne.filter.filter_data(x, SFREQ, 8, 13, verbose="error"), axis=1))
    beta, envelope = np.corrcoef(z.real), abs(z)
    edges = (
        np.array(
            [
                envelope[i] * abs(z[j] - beta[i, j] * z[i])
                + envelope[j] * abs(z[i] - beta[i, j] * z[j])
                for i, j in zip(*np.triu_indices(len(x), 1), strict=True)
            ]
        ).T
        / 2
    )
    change = abs(np.gradient(np.corrcoef(edges), axis=1)).sum(axis=0)
    peaks = dsp.find_peaks(uniform_filter1d(change, 4), distance=19)[0]
    means = np.array([window.mean(axis=0) for window in np.split(edges, peaks)])
    graph = stats.spearmanr(means, axis=1).statistic - np.eye(len(means))
    starts = (bct.community_louvain(graph, B="negative_asym", seed=seed) for seed in range(10))
    labels = max(starts, key=lambda found: found[1])[0]
    states = np.array([means[labels == label].mean(axis=0) for label in np.unique(labels)])
    ranks, patterns = (stats.zscore(stats.rankdata(v, axis=1), axis=1) for v in (edges, states))
    return patterns @ ranks.T / edges.shape[1], 1 - (ranks[1:] * ranks[:-1]).mean(axis=1)


def with_eegplug(x):
    method = registry.get("meta_states", bands="alpha")
    course = method.course(x, SFREQ, method.bands[0])
    return course.dynamics(method.find(*course.windows(method.windows), 0))


def one_band(side):
    x = sources().data
    with_eegplug(x[:8, :2000])
    return lambda: (with_eegplug, directly)[side](surrogate(x))


def subject(surrogates, states):
    method = registry.get("meta_states", surrogates=surrogates, surrogate_states=states)
    signal = Signal(sources(), threads=2)
    return lambda: list(method.measure(signal))


if __name__ == "__main__":
    ours, theirs = fastest(one_band(0), one_band(1), rounds=1)
    header("One band of one surrogate, refitted", "Seconds", "Ratio", "Peak MB of the process")
    row("eegplug", f"{ours:.2f}", "", f"{peak_memory(one_band, 0)[0]:.0f}")
    row("direct", f"{theirs:.1f}", f"{theirs / ours:.0f}×", f"{peak_memory(one_band, 1)[0]:.0f}")
    header("4 bands, 100 surrogates, two cores", "Seconds", "Peak MB, with 4 surrogates")
    for states in ("fixed", "refit"):
        call = subject(100, states)
        with threadpool_limits(1):
            start = time.perf_counter()
            call()
        seconds = time.perf_counter() - start
        row(states, f"{seconds:.0f}", f"{peak_memory(subject, 4, states)[0]:.0f}")
