import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eegplug import registry
from eegplug.core import DataError, EegplugWarning, SpecError

from support import noise, raw_of, run


def marked():
    return raw_of(noise(4, 2000)).set_annotations(mne.Annotations([6], [1.5], ["BAD_x"]))


def epochs_of(data, **options):
    return mne.make_fixed_length_epochs(raw_of(data), 2, preload=True, verbose="error", **options)


def test_a_raw_is_measured_in_microvolts():
    alpha = 10 * np.sin(2 * np.pi * 10 * np.arange(1000) / 100)
    power = registry.get("band_power")(raw_of(np.array([alpha, 2 * alpha]), ["O2", "O1"]))
    assert power["alpha"].to_dict() == pytest.approx({"O2": 50, "O1": 200}, rel=1e-3)


def test_calls_give_the_values_of_a_run():
    raw, names = marked(), ["lempel_ziv", "pli", "disequilibrium"]
    rows = run({"source": raw, "measures": names}).measures
    own = rows.query("measure == 'lempel_ziv' and level == 'channel'").set_index("site")["value"]
    assert registry.get("lempel_ziv")(raw).to_dict() == own.to_dict()
    pair = rows.query("band == 'theta' and site == 'Fp1' and site2 == 'F7'")["value"].item()
    pli = registry.get("pli")
    assert pli(raw).loc["theta"].loc["F7", "Fp1"] == pli(raw, "theta").loc["Fp1", "F7"] == pair
    assert pli(raw, band=(4, 8)).loc["Fp1", "F7"] == pair
    table = registry.get("disequilibrium")(raw)
    own = rows.loc[rows["measure"].str.startswith("disequilibrium"), list(table)]
    pd.testing.assert_frame_equal(table, own.reset_index(drop=True))


def test_epochs_keep_their_own_length_and_a_raw_takes_one():
    data, mobility = noise(2, 1000), registry.get("hjorth_mobility")
    expected = mobility(data.reshape(2, 5, 200)).mean(axis=1)
    assert_allclose(mobility(epochs_of(data)), expected)
    assert_allclose(mobility(raw_of(data), epoch_seconds=2), expected)
    with pytest.raises(DataError, match="epoch_seconds"):
        mobility(raw_of(data[:, :300]))


def test_each_band_has_its_value_and_an_array_still_gives_the_sum():
    power, x = registry.get("band_power", relative=True), noise(2, 500)
    shares = power.by_band(x.tolist(), 100)
    assert_allclose(power(x, 100), 1)
    assert_allclose(power(raw_of(x)), pd.DataFrame(shares))
    assert list(power.by_band(raw_of(x))) == ["delta", "theta", "alpha", "beta"]


def test_a_band_may_be_named():
    x, plv, welch = noise(3, 500), registry.get("plv"), registry.get("welch")
    assert_array_equal(plv(x, 100, "alpha"), plv(x, 100, (8, 13)))
    frequencies, power = welch(x, 100, band="theta")
    assert_array_equal(frequencies, welch(x, 100, (4, 8))[0])
    assert_allclose(welch(raw_of(x), "theta").loc["Fp2", frequencies], power[1, 0])
    own = registry.get("plv", bands=[{"name": "alpha", "low": 7, "high": 9}])
    assert_array_equal(own(x, 100, "alpha"), plv(x, 100, (7, 9)))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("plv", ["alfa"], "Did you mean 'alpha'"),
        ("plv", ["gamma"], "holds only frequencies below"),
        ("plv", [None, (9, 2)], "low, high"),
        ("dfa", [250], "the rate is 100 Hz"),
        ("band_power", ["alpha"], "takes no band"),
        ("aaft", [], "microvolts"),
    ],
)
def test_wrong_calls_say_why(name, arguments, message):
    with pytest.raises(SpecError, match=message):
        registry.get(name)(marked(), *arguments)


def test_a_step_gives_a_new_raw_with_positions_and_annotations():
    raw = raw_of(noise(4, 600), ["Fz", "Cz", "EOG", "STI"], first_samp=250)
    raw.set_channel_types({"EOG": "eog", "STI": "stim"}, verbose="error")
    raw.set_montage(
        mne.channels.make_dig_montage(
            {"Fz": [0, 0.06, 0.07], "Cz": [0, 0, 0.09]}, coord_frame="head"
        )
    )
    raw.set_annotations(mne.Annotations([1, 3], [1, 0], ["BAD_x", "cough"]))
    with pytest.warns(EegplugWarning, match="left out: STI$"):
        made = registry.get("average_reference")(raw)
    assert_allclose(made.get_data("eeg"), raw.get_data("eeg") - raw.get_data("eeg").mean(axis=0))
    assert made.get_channel_types() == ["eeg", "eeg", "eog"]
    assert_allclose(made.info["chs"][0]["loc"][:3], [0, 0.06, 0.07])
    assert list(made.annotations.onset) == [1, 3]


def test_steps_in_a_row_know_what_earlier_ones_did():
    data = registry.get("simulated", seconds=10, sfreq=100).entries()[0].load().data
    data[3] = 0
    mended = registry.get("bad_channels")(raw_of(data))
    assert mended.info["bads"] == []
    assert registry.get("drop_interpolated")(mended).info["bads"] == ["F3"]


def test_a_step_gives_epochs_without_those_that_it_rejects():
    data = noise(3, 2000) / 2
    data[:, 695:700] += 900
    epochs = epochs_of(data)
    epochs.metadata = pd.DataFrame({"number": range(10)})
    with pytest.warns(EegplugWarning, match="1 of 10 epochs"):
        kept = registry.get("reject_amplitude", margin=0)(epochs)
    assert list(kept.metadata["number"]) == [0, 1, 2, 4, 5, 6, 7, 8, 9]
    assert_allclose(kept.get_data()[3], epochs.get_data()[4])
    assert registry.get("resample", sfreq=64)(epochs).get_data().shape == (10, 3, 128)
    with pytest.raises(SpecError, match="Give it a Raw"):
        registry.get("crop", start=2)(epochs)
