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
