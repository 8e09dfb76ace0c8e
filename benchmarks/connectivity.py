"""Dynamic connectivity

19 channels, 60 s at 200 Hz, in seven 15 s windows: first the orthogonalised AEC of one band, then
the whole job of three measures, five bands and 500 surrogates. The whole job's peer is assembled
from mne-connectivity, SciPy and NumPy, and its memory includes the peers' imports.
"""

import time

import mne
import numpy as np
from medusa.connectivity.amplitude_connectivity import aec as medusa_aec
from mne_connectivity import envelope_correlation
from scipy import signal as dsp
from threadpoolctl import threadpool_limits

from eegplug import registry
from eegplug.core import BANDS, CHANNELS, Recording, Signal

from harness import eeg, fastest, header, peak_memory, row

SFREQ, SURROGATES = 200, 500
FIVE = [BANDS[name] for name in ("delta", "theta", "alpha", "beta1", "beta2")]
X = eeg(19, 60, SFREQ)
A, B = np.triu_indices(19, 1)
mne.set_log_level("error")
np.seterr(all="ignore")  # mne-connectivity takes the log of each channel less itself.


def windows(x):
    return np.stack([x[:, at : at + 3000] for at in range(0, 9001, 1500)])


def aec_call(side):
    """Each on the seven windows of the alpha band, its own Hilbert transform included."""
    x = windows(mne.filter.filter_data(X, SFREQ, 8, 13))
    by_sample = x.swapaxes(1, 2).copy()
    call = (
        lambda: registry.get("aec", absolute=True)(x, SFREQ),
        lambda: envelope_correlation(x, log=True).get_data(),
        lambda: medusa_aec(by_sample, ort=True),
    )[side]
    call()
    return call


def assembled_surrogate(rng):
    """One surrogate's variability, from mne-connectivity, SciPy and NumPy."""
    gaussian = np.take_along_axis(np.sort(rng.normal(size=X.shape)), X.argsort().argsort(), 1)
    mixed = np.fft.irfft(np.fft.rfft(gaussian) * np.exp(2j * np.pi * rng.random(6001)))
    x = np.take_along_axis(np.sort(X), mixed.argsort().argsort(), 1)
    found = []
    for low, high in FIVE:
        z = windows(dsp.hilbert(mne.filter.filter_data(x, SFREQ, low, high)))
        found.append(envelope_correlation(z, log=True).get_data("dense")[:, A, B, 0])
        found.append(abs(np.sign((z[:, A] * z[:, B].conj()).imag).mean(-1)))
    raw, both = windows(x), 0
    for a, b in ((raw[:, A], raw[:, B]), (raw[:, B], raw[:, A])):
        rest = b - (a * b).sum(-1, keepdims=True) / (a * a).sum(-1, keepdims=True) * a
        f, one = dsp.coherence(
            a, rest, SFREQ, np.hamming(666), noverlap=333, nfft=1024, detrend=False
        )
        both = both + one / 2
    found += [both[..., (f >= low) & (f <= high)].mean(-1) for low, high in FIVE]
    return np.std(found, axis=1, ddof=1)


def whole_job(surrogates, threads=1):
    def call(surrogates=surrogates):
        measure = registry.get("dynamic_connectivity", surrogates=surrogates)
        return list(measure.measure(Signal(Recording(X, SFREQ, CHANNELS), threads=threads)))

    call(1)
    return call


def assembled():
    return lambda: assembled_surrogate(np.random.default_rng(0))


if __name__ == "__main__":
    calls = [aec_call(side) for side in range(3)]
    np.testing.assert_allclose(calls[0]()[:, A, B], calls[2]()[:, A, B], atol=1e-3)
    times = fastest(*calls, rounds=5)
    header("AEC", "ms", "Ratio", "Peak MB")
    for side, name in enumerate(("eegplug", "mne-connectivity", "medusa-kernel")):
        added = peak_memory(aec_call, side)[1]
        row(name, f"{times[side] * 1e3:.1f}", f"{times[side] / times[0]:.0f}×", f"{added:.0f}")

    ours, theirs = fastest(whole_job(50), assembled(), rounds=2)
    ours, theirs = ours / 51 * (SURROGATES + 1), theirs * (SURROGATES + 1)
    header("The whole job", "Seconds", "Ratio", "Peak MB of the process")
    row(
        "assembled, scaled from 1 surrogate",
        f"{theirs:.0f}",
        f"{theirs / ours:.0f}×",
        f"{peak_memory(assembled)[0]:.0f}",
    )
    row("eegplug, scaled from 50", f"{ours:.0f}", "", f"{peak_memory(whole_job, 50, 2)[0]:.0f}")
    call = whole_job(SURROGATES, threads=2)
    with threadpool_limits(1):
        start = time.perf_counter()
        call()
    seconds = time.perf_counter() - start
    row(
        "eegplug, all 500, two cores",
        f"{seconds:.0f}",
        "",
        f"{peak_memory(whole_job, 500, 2)[0]:.0f}",
    )
