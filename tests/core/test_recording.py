import numpy as np
import pytest

from eegplug.core import DataError, Recording, Signal, electrode


def ramp(stretches=None, missing=()):
    data = np.arange(200.0).reshape(2, 100)
    data[1, list(missing)] = np.nan
    return Signal(Recording(data, 10, ("Cz", "Pz"), stretches), epoch_seconds=2)


def test_epochs_start_anew_in_each_stretch_and_drop_the_remainder():
    epochs = ramp(((0, 45), (45, 60), (63, 100))).epochs()
    assert epochs[:, 0, 0].tolist() == [0, 20, 63]
    assert epochs.shape == (3, 2, 20)


def test_a_missing_sample_costs_only_its_epoch():
    assert ramp(missing=[25]).epoch_starts == [0, 40, 60, 80]


def test_the_first_clean_seconds_skip_what_is_too_short():
    signal = ramp(((0, 30), (30, 100)), missing=[50])
    assert signal.first(4)[0, [0, -1]].tolist() == [51, 90]
    with pytest.raises(DataError, match=r"needs 5 clean seconds.*4\.9 s"):
        signal.first(5)


@pytest.mark.parametrize(
    ("name", "standard"),
    [("FP1", "Fp1"), ("t7", "T3"), ("P8", "T6"), ("fcz", "FCz"), ("AFF5H", "AFF5h"), ("C11", None)],
)
def test_electrodes_have_one_spelling(name, standard):
    assert electrode(name) == standard
