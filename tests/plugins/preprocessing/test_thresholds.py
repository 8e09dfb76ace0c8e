"""Where each cleaning step draws its line, on simulated recordings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eegplug import registry
from eegplug.core import CHANNELS, Recording

from support import noise

get = registry.get
T = np.arange(2000) / 100


def wave(frequency, amplitude):
    return amplitude * np.sin(2 * np.pi * frequency * T)


def during(start, stop):
    return (start <= T) & (stop > T)


def kept(step, x):
    return step(Recording(x[None], 100, ("Cz",))).spans


@pytest.mark.parametrize(("margin", "spans"), [(0, (700, 701)), (0.5, (650, 751))])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_sample_beyond_either_limit_goes_with_its_margin(sign, margin, spans):
    x = noise(2000)
    x[700] = sign * 310
    step = get("reject_clipped", limit=300, margin=margin)
    assert kept(step, x) == ((0, spans[0]), (spans[1], 2000))


@pytest.mark.parametrize(
    ("usual", "burst", "rejected"),
    [(5, 90, False), (5, 110, True), (50, 280, False), (50, 320, True)],
)
def test_an_amplitude_must_pass_both_200_microvolts_and_six_times_the_usual(usual, burst, rejected):
    x = wave(5, np.where(during(8, 10), burst, usual))
    assert (len(kept(get("reject_amplitude"), x)) == 2) == rejected


def test_artefacts_in_most_of_a_recording_are_still_found():
    x = wave(5, np.where(during(8, 20), 500, 20))
    assert kept(get("reject_amplitude", margin=0), x) == ((0, 750),)


def test_a_fault_after_the_last_whole_step_is_found():
    x = noise(2030)
    x[-5] = 2000
    assert kept(get("reject_amplitude", margin=0), x) == ((0, 1930),)


@pytest.mark.parametrize(("rms", "rejected"), [(11, False), (13, True)])
def test_muscle_is_judged_by_its_rms_in_microvolts(rms, rejected):
    x = wave(10, 50) + wave(35, rms * 2**0.5) * during(8, 11)
    assert (len(kept(get("reject_muscle"), x)) == 2) == rejected


@pytest.mark.parametrize(
    ("usual", "lull", "rejected"),
    [(50, 0.9, True), (50, 1.1, False), (5, 0.4, True), (5, 0.6, False)],
)
def test_flat_is_under_both_2_microvolts_and_a_tenth_of_the_usual(usual, lull, rejected):
    x = wave(5, np.where(during(8, 11), lull, usual))
    assert (len(kept(get("reject_flat"), x)) == 2) == rejected


def test_a_brief_artefact_makes_no_channel_bad():
    data = noise(19, 2000) + noise(2000, seed=1)
    data[4, 500:700] *= 200
    assert get("bad_channels")(Recording(data, 100, CHANNELS)).removed == ()


def test_channels_that_are_all_weakly_correlated_are_not_bad():
    assert get("bad_channels")(Recording(noise(19, 2000), 100, CHANNELS)).removed == ()


def test_linked_ears_give_the_same_after_another_reference():
    ears = {"A1": noise(500, seed=1), "A2": noise(500, seed=2)}
    recording = Recording(noise(4, 500), 100, CHANNELS[:4], auxiliary=ears)
    found = get("channel_reference", channels=["A1", "A2"])(get("average_reference")(recording))
    assert_allclose(found.data, recording.data - (ears["A1"] + ears["A2"]) / 2, atol=1e-9)


def test_a_bipolar_channel_is_dead_if_either_electrode_is():
    recording = Recording(noise(3, 500) * [[1], [0], [1]], 100, CHANNELS[:3])
    step = get("bipolar_reference", pairs=[["Fp1", "Fp2"], ["Fp2", "F7"], ["Fp1", "F7"]])
    assert step(recording).flat.tolist() == [True, True, False]
