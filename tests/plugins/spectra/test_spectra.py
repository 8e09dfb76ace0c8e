import numpy as np
import pytest
from mne.time_frequency import psd_array_multitaper, tfr_array_morlet
from numpy.testing import assert_allclose
from scipy import signal, stats

from eegplug import registry
from eegplug.core import SpecError

from support import noise

X, SFREQ, BAND = noise(3, 1000), 200, (1, 40)


def assert_same_shares(ours, frequencies, power):
    kept = (frequencies > 0.999) & (frequencies < 40.001)
    assert_allclose(ours[0], frequencies[kept])
    shares = (x / x.sum(axis=-1, keepdims=True) for x in (ours[1], power[..., kept]))
    assert_allclose(*shares, rtol=1e-7)


@pytest.mark.parametrize("length", [50, 400])
def test_a_segments_spectrum_is_the_transform_of_its_autocorrelation(length):
    segments = X[:, : 1000 // length * length].reshape(3, -1, length)
    lags = np.apply_along_axis(lambda s: np.correlate(s, s, "full") / length, -1, segments)
    ours = registry.get("segments", seconds=length / SFREQ)(X, SFREQ, BAND)
    assert_same_shares(ours, np.fft.rfftfreq(2 * length - 1, 1 / SFREQ), abs(np.fft.rfft(lags)))


def test_welch_agrees_with_scipy():
    frequencies, power = signal.welch(X, SFREQ, nperseg=400)
    assert_same_shares(registry.get("welch")(X, SFREQ, BAND), frequencies, power[:, None])


def test_multitaper_agrees_with_mne():
    power, frequencies = psd_array_multitaper(X, SFREQ, bandwidth=2, verbose="error")
    assert_same_shares(registry.get("multitaper")(X, SFREQ, BAND), frequencies, power[:, None])


def test_wavelets_agree_with_mne():
    x, frequencies = signal.detrend(noise(2, 2000), type="constant"), np.arange(1.0, 41)
    power = tfr_array_morlet(x[None], SFREQ, frequencies, 5, zero_mean=True, output="power")[0]
    per_segment = power.reshape(2, 40, -1, 50).mean(axis=-1).swapaxes(1, 2)
    assert_same_shares(registry.get("wavelet")(x, SFREQ, BAND), frequencies, per_segment)


def test_the_entropies_follow_their_formulas():
    power = registry.get("segments")(X, SFREQ, BAND)[1]
    p = power / power.sum(axis=-1, keepdims=True)
    for name, parameters, per_segment in [
        ("spectral_entropy", {}, stats.entropy(p, axis=-1)),
        ("tsallis_entropy", {}, 1 - (p**2).sum(axis=-1)),
        ("renyi_entropy", {"q": 2}, -np.log((p**2).sum(axis=-1))),
        ("tsallis_entropy", {"q": 1}, stats.entropy(p, axis=-1)),
        ("renyi_entropy", {"q": 1}, stats.entropy(p, axis=-1)),
    ]:
        assert_allclose(registry.get(name, **parameters)(X, SFREQ), per_segment.mean(axis=-1))


def test_an_entropy_of_empty_bins_is_finite_and_needs_the_rate():
    entropy = registry.get("spectral_entropy", spectrum="welch")
    sine = np.sin(2 * np.pi * 10 * np.arange(1000) / SFREQ)
    assert_allclose(entropy(sine, SFREQ), stats.entropy([1, 4, 1]))
    with pytest.raises(SpecError, match="sampling rate"):
        entropy(sine)
