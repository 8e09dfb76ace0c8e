from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eegplug import registry
from eegplug.core import CHANNELS, Recording, SpecError

from support import noise, raw_of

DATA = noise(19, 5000)
WHOLE = Recording(DATA, 250, CHANNELS)
PEERS = [
    ("bandpass", {"low": 0.5, "high": 40}, lambda raw: raw.filter(0.5, 40)),
    ("bandpass", {"low": 1}, lambda raw: raw.filter(1, None)),
    ("notch", {"harmonics": False}, lambda raw: raw.notch_filter(50)),
    ("notch", {"frequency": 60}, lambda raw: raw.notch_filter([60, 120], notch_widths=0.3)),
    ("average_reference", {}, lambda raw: raw.set_eeg_reference()),
    (
        "channel_reference",
        {"channels": "cz"},
        lambda r: r.set_eeg_reference(["Cz"]).drop_channels("Cz"),
    ),
    ("crop", {"start": 2, "stop": 6}, lambda raw: raw.crop(2, 6, include_tmax=False)),
    ("pick_channels", {"channels": ["t7", "O1"]}, lambda raw: raw.pick(["T3", "O1"])),
    ("demean", {}, lambda raw: raw.apply_function(lambda x: x - x.mean())),
]


@pytest.mark.parametrize(("name", "parameters", "peer"), PEERS)
def test_steps_agree_with_mne(name, parameters, peer):
    ours, theirs = registry.get(name, **parameters)(WHOLE), peer(raw_of(DATA, sfreq=250))
    assert list(ours.channels) == theirs.ch_names
    assert_allclose(ours.data, theirs.get_data() * 1e6, atol=1e-9)


def test_resampling_keeps_slow_waves_and_boundaries_and_removes_fast_ones():
    t = np.arange(5000) / 250
    waves = np.sin(2 * np.pi * 7 * t) + np.sin(2 * np.pi * 80 * t)
    recording = Recording(waves[None], 250, ("Cz",), ((0, 2500), (2750, 5000)))
    made = registry.get("resample", sfreq=100)(recording)
    assert made.spans == ((0, 1000), (1100, 2000))
    for inside in (np.arange(100, 900), np.arange(1200, 1900)):
        assert_allclose(made.data[0, inside], np.sin(2 * np.pi * 7 * inside / 100), atol=0.02)


def test_a_filter_does_not_cross_a_boundary():
    stepped = DATA + 1e4 * (np.arange(5000) >= 2000)
    recording = Recording(stepped, 250, CHANNELS, ((0, 2000), (2000, 5000)))
    assert abs(registry.get("bandpass", low=1, high=40)(recording).data).max() < 200


def test_a_flat_channel_stays_flat_and_changes_no_other():
    data = DATA.copy()
    data[0] = 123.4
    with_flat, without = replace(WHOLE, data=data), Recording(DATA[1:], 250, CHANNELS[1:])
    for step in (registry.get("bandpass", low=1, high=40), registry.get("average_reference")):
        with_flat, without = step(with_flat), step(without)
    assert with_flat.flat.tolist() == [True] + [False] * 18
    assert_allclose(with_flat.data[1:], without.data, atol=1e-9)


def test_linked_ears_are_filtered_like_the_eeg():
    recording = replace(WHOLE, auxiliary={"A1": noise(5000, seed=1), "A2": noise(5000, seed=2)})
    ears = registry.get("channel_reference", channels=["a1", "A2"])
    band = registry.get("bandpass", low=1, high=30)
    assert_allclose(ears(recording).data, DATA - sum(recording.auxiliary.values()) / 2)
    assert_allclose(ears(band(recording)).data, band(ears(recording)).data, atol=1e-9)


def test_bipolar_channels_are_differences():
    made = registry.get("bipolar_reference", pairs=[["fp1", "F7"]])(WHOLE)
    assert made.channels == ("Fp1-F7",)
    assert_array_equal(made.data[0], DATA[0] - DATA[2])


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("bandpass", {"high": 125}, "Nyquist frequency, 125 Hz"),
        ("notch", {"frequency": 130}, "leave it out"),
        ("crop", {"start": 20}, "ends at 20 s"),
        ("pick_channels", {"channels": "Fp3"}, "Did you mean"),
    ],
)
def test_a_step_that_does_not_fit_says_why(name, parameters, message):
    with pytest.raises(SpecError, match=message):
        registry.get(name, **parameters).check(WHOLE.layout)
