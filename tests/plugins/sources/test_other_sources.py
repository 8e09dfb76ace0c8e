import mne
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import welch

from eegplug import registry

from support import noise, raw_of, run


def test_raw_and_epochs_give_the_same_values_and_are_not_changed():
    raw = raw_of(noise(4, 2000))
    epochs = mne.make_fixed_length_epochs(raw, 5, preload=True, verbose="error")
    before = raw.get_data()
    spec = {"preprocess": ["average_reference"], "measures": ["sample_entropy"]}
    table = run({"source": {"raw": raw, "epochs": epochs}, **spec}, jobs=2).measures
    values = table.groupby("recording")["value"].apply(list)
    assert_allclose(values["raw"], values["epochs"])
    assert_allclose(run({"source": raw, **spec}).measures["value"], values["raw"])
    assert_array_equal(raw.get_data(), before)


def test_the_simulated_cohort_looks_like_eeg():
    entries = registry.get("simulated", subjects=6, seconds=30).entries()
    f, power = welch(np.array([entry.load().data for entry in entries]), 200, nperseg=400)
    controls, patients = power[:6].mean(axis=0), power[6:].mean(axis=0)
    rhythm = (f >= 7) & (f <= 13)
    control_peak, patient_peak = (f[rhythm][x[-1, rhythm].argmax()] for x in (controls, patients))
    assert 9.5 <= control_peak <= 11
    assert patient_peak <= control_peak - 1
    assert controls[-1, rhythm].sum() > 3 * controls[0, rhythm].sum()
    assert -2 < np.polyfit(np.log(f[70:140]), np.log(controls[9, 70:140]), 1)[0] < -0.8
    other = registry.get("simulated", seconds=30, seed=1).entries()[0]
    assert not np.allclose(other.load().data, entries[0].load().data)


def test_objects_in_memory_have_a_design_and_a_passband():
    raw = raw_of(noise(2, 2000))
    first, second = registry.get(
        "memory",
        recordings={"a": raw.copy().filter(1, 30, verbose="error"), "b": raw},
        visits={"a": 2},
        conditions={"a": "EC"},
        centres={"a": "North"},
        covariates={"a": {"Age": 71, "MMSE": np.nan}},
    ).entries()
    assert (first.visit, first.condition, first.centre) == ("2", "EC", "North")
    assert first.covariates == {"Age": "71", "MMSE": ""}
    assert (first.load().passband, second.load().passband) == ((1, 30), None)


def test_a_simulated_visit_is_the_same_person_a_year_later():
    once = registry.get("simulated", subjects=8, seconds=10, sfreq=100).entries()
    entries = registry.get("simulated", subjects=8, seconds=10, sfreq=100, visits=4).entries()
    first, last = entries[::4], entries[3::4]
    assert [(e.subject, e.covariates) for e in first] == [(e.subject, e.covariates) for e in once]
    assert int(last[0].covariates["age"]) == int(first[0].covariates["age"]) + 3
    before, after = (np.array([e.load().data for e in own]) for own in (first, last))
    assert_array_equal(before[0], once[0].load().data)
    assert abs(np.corrcoef(before[0].ravel(), after[0].ravel())[0, 1]) < 0.2
    power = np.log([welch(x, 100, nperseg=100)[1].mean(axis=1) for x in (before, after)])
    assert np.corrcoef(power[:, :8, 9:12].mean(axis=2))[0, 1] > 0.8
    theta = (power[1] - power[0])[:, 5]
    assert abs(theta[:8].mean()) < 0.15 < theta[8:].mean()


def test_simulated_centres_differ_in_gain_and_filter():
    plain, entry = (
        registry.get("simulated", seconds=10, centres=centres).entries()[1] for centres in (1, 2)
    )
    assert (plain.centre, entry.centre, entry.load().passband) == ("", "centre2", (0, 22.5))
    ratio = abs(np.fft.rfft(entry.load().data[0]) / np.fft.rfft(plain.load().data[0]))
    assert_allclose(ratio[[10, 225]], [1.5, 1.5 / 2**0.5])
