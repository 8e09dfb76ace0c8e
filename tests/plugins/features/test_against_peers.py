import antropy
import bct
import EntropyHub
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from specparam import SpectralModel

from eegplug import registry
from eegplug.core import SpecError

from support import noise, signal_of

SFREQ = 200
X = registry.get("simulated", seconds=5).entries()[0].load().data[[0, 9, 18]]


def area(x, low, high):
    taper = signal.get_window(("tukey", 0.5), len(x))
    density = (
        2 * abs(np.fft.rfft((x - x.mean()) * taper, 16 * SFREQ)) ** 2 / SFREQ / (taper @ taper)
    )
    return np.trapezoid(density[round(16 * low) : round(16 * high) + 1], dx=1 / 16)


def spectrum(x, low, high):
    f, density = signal.welch(x, SFREQ, nperseg=400)
    return f[(f >= low) & (f <= high)], density[(f >= low) & (f <= high)]


def crossing(x, share):
    f, density = spectrum(x, 1, 30)
    return np.interp(
        share, np.append(0, density.cumsum()) / density.sum(), np.append(0.75, f + 0.25)
    )


def aperiodic(x):
    model = SpectralModel(
        peak_width_limits=(1, 8), max_n_peaks=4, min_peak_height=0.1, verbose=False
    )
    model.fit(*spectrum(x, 2, 30))
    return model.get_params("aperiodic")


def multiscale(x):
    return EntropyHub.MSEn(x, EntropyHub.MSobject("SampEn", m=2, r=0.15 * x.std()), Scales=5)[
        0
    ].mean()


@pytest.mark.parametrize(
    ("name", "parameters", "peer", "tolerance"),
    [
        ("band_power", {"bands": [[7, 13]]}, lambda x: area(x, 7, 13), 1e-9),
        (
            "band_power",
            {"bands": "theta", "relative": True},
            lambda x: area(x, 4, 8) / area(x, 0.5, 30),
            1e-9,
        ),
        ("band_ratio", {"log": True}, lambda x: np.log(area(x, 4, 8) / area(x, 8, 13)), 1e-9),
        (
            "alpha_frequency",
            {},
            lambda x: np.average(spectrum(x, 6, 13)[0], weights=spectrum(x, 6, 13)[1]),
            1e-9,
        ),
        ("median_frequency", {}, lambda x: crossing(x, 0.5), 1e-9),
        ("edge_frequency", {}, lambda x: crossing(x, 0.95), 1e-9),
        ("aperiodic_offset", {}, lambda x: aperiodic(x)[0], 1e-3),
        ("aperiodic_exponent", {}, lambda x: aperiodic(x)[1], 1e-3),
        ("hjorth_activity", {}, np.var, 1e-9),
        ("hjorth_mobility", {}, lambda x: antropy.hjorth_params(x)[0], 1e-9),
        ("hjorth_complexity", {}, lambda x: antropy.hjorth_params(x)[1], 1e-9),
        ("higuchi", {}, antropy.higuchi_fd, 1e-6),
        ("dfa", {}, antropy.detrended_fluctuation, 1e-6),
        (
            "permutation_entropy",
            {"order": 4, "delay": 2},
            lambda x: antropy.perm_entropy(x, 4, 2, True),
            1e-9,
        ),
        (
            "fuzzy_entropy",
            {},
            lambda x: EntropyHub.FuzzEn(x / x.std(), m=2, r=(0.2, 2))[0][-1],
            1e-9,
        ),
        ("multiscale_entropy", {}, multiscale, 1e-9),
    ],
)
def test_agreement_with_a_peer(name, parameters, peer, tolerance):
    assert_allclose(
        registry.get(name, **parameters)(X, SFREQ), [peer(x.copy()) for x in X], rtol=tolerance
    )


def test_a_sine_has_its_own_power_and_frequency():
    x = 10 * np.sin(2 * np.pi * 9.5 * np.arange(1000) / SFREQ)
    blocks = list(registry.get("band_power").measure(signal_of(x[None], SFREQ)))
    assert [block.band for block in blocks] == ["delta", "theta", "alpha", "beta"]
    assert_allclose([block.values[0] for block in blocks], [0, 0, 50, 0], atol=0.01)
    assert registry.get("alpha_frequency", estimate="peak")(x, SFREQ) == 9.5
    with pytest.raises(SpecError, match="outside `total`"):
        registry.get("band_power", bands="gamma", relative=True)


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("node_strength", bct.strengths_und),
        ("clustering_coefficient", bct.clustering_coef_wu),
        ("path_length", lambda w: bct.distance_wei(bct.invert(w))[0].sum(axis=1) / (len(w) - 1)),
    ],
)
def test_graph_measures_agree_with_bctpy_and_skip_a_flat_channel(name, peer):
    data = noise(7, 1000)
    data[0] = 0
    (matrix,) = registry.get("aec", bands="alpha").measure(signal_of(data[1:]))
    (block,) = registry.get(name, connectivity="aec", bands="alpha").measure(signal_of(data))
    assert_allclose(block.values, [np.nan, *peer(abs(matrix.values))], rtol=1e-4)
