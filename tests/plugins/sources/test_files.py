import edfio
import mne
import numpy as np
import pybv
import pytest
from numpy.testing import assert_allclose

from eegplug import registry
from eegplug.core import CHANNELS, DataError, EegplugWarning, SpecError

from support import load, noise, raw_of, write_edf

DATA = noise(19, 1000)


def names(path):
    return [entry.recording for entry in registry.get("files", path=path).entries()]


@pytest.mark.parametrize("spelling", ["EEG {}-Ref", "EEG {}-LE", "{}-A1", "{}.", "eeg {}"])
def test_labels_and_order_do_not_matter(tmp_path, spelling):
    modern = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
    labels = [spelling.format(modern.get(name, name).upper()) for name in CHANNELS]
    recording = load(write_edf(tmp_path / "a.EDF", DATA[::-1], labels[::-1]))
    assert recording.channels == CHANNELS
    assert_allclose(recording.data, DATA, atol=0.01)


def test_what_is_not_eeg_is_left_out_and_listed(tmp_path):
    others = ("ECG", "EOG left", "EMG", "POL X1", "A1", "EEG A2-A1", "Photic", "TRIGGER", "X7")
    recording = load(write_edf(tmp_path / "a.edf", noise(28, 1000), CHANNELS + others))
    assert (recording.channels, recording.left_out) == (CHANNELS, others)
    assert "A1" in recording.auxiliary


@pytest.mark.parametrize(
    ("labels", "channels"),
    [
        (["Fp1-F7", "F7-T7", "T7-P7"], {"Fp1-F7", "F7-T3", "T3-T5"}),
        (["Fp1-Cz", "F7-Cz", "O1-Cz"], {"Fp1", "F7", "O1"}),
        (["E1", "E2", "E10", "Cz", "ECG"], {"E1", "E2", "E10", "Cz"}),
        (["A1", "A2", "A3", "B1", "Status"], {"A1", "A2", "A3", "B1"}),
    ],
)
def test_other_montages(tmp_path, labels, channels):
    assert (
        set(load(write_edf(tmp_path / "a.edf", DATA[: len(labels)], labels)).channels) == channels
    )


def test_a_label_that_occurs_twice_is_named_and_can_be_chosen(tmp_path):
    path = write_edf(tmp_path / "a.edf", DATA[:3], ["Fz", "Cz", "Cz"])
    with pytest.warns(EegplugWarning, match="'Cz-0' and 'Cz-1' are both Cz"):
        assert load(path).channels == ("Fz",)
    assert_allclose(load(path, rename={"Cz-1": "Cz"}).data, DATA[[0, 2]], atol=0.01)


@pytest.mark.parametrize(
    ("unit", "factor", "stated"),
    [("microV", 1, None), ("UV", 1, None), ("mV", 1e-3, "V"), ("", 1e-3, "mV"), ("nV", 1e3, None)],
)
def test_units(tmp_path, unit, factor, stated):
    path = write_edf(tmp_path / "a.edf", DATA * factor, unit=unit)
    assert_allclose(load(path, unit=stated).data, DATA, atol=0.01)


def test_a_rename_that_displaces_a_channel_or_does_nothing_is_warned_of(tmp_path):
    with pytest.warns(EegplugWarning) as caught:
        load(write_edf(tmp_path / "a.edf", DATA), rename={"O1": "O2", "Foo": "Oz"})
    assert "lacks: Foo" in str(caught[0].message)
    assert "own 'O2' is left out" in str(caught[1].message)


def test_a_blank_unit_is_never_guessed_in_silence(tmp_path):
    with pytest.warns(EegplugWarning, match="unit is blank"):
        assert_allclose(load(write_edf(tmp_path / "a.edf", DATA, unit="")).data, DATA, atol=0.01)


def test_eeg_keeps_its_rate_beside_a_faster_channel(tmp_path):
    recording = load(write_edf(tmp_path / "a.edf", [*DATA[:2], noise(4000)], ["Fz", "Cz", "ECG"]))
    assert (recording.sfreq, recording.left_out) == (100, ("ECG",))


def test_bad_spans_and_boundaries_part_the_stretches(tmp_path):
    notes = [(2, 1, "BAD_blink"), (2.5, 1, "bad"), (6, 30, "boundary"), (7, 1, "eyes closed")]
    path = write_edf(tmp_path / "a.edf", DATA, annotations=[edfio.EdfAnnotation(*n) for n in notes])
    assert load(path).spans == ((0, 200), (350, 600), (600, 1000))


def test_annotations_hold_in_a_recording_that_starts_late(tmp_path):
    raw = raw_of(DATA, first_samp=700).set_annotations(mne.Annotations([2], [1], ["BAD"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    assert load(tmp_path).spans == ((0, 200), (300, 1000))


def test_brainvision_is_one_recording(tmp_path):
    pybv.write_brainvision(
        data=DATA * 1e-6, sfreq=100, ch_names=list(CHANNELS), fname_base="a", folder_out=tmp_path
    )
    assert_allclose(load(tmp_path / "*").data, DATA, atol=0.01)


def test_gaps_in_edf_are_boundaries_and_annotations_keep_their_samples(tmp_path):
    notes = [edfio.EdfAnnotation(7, 1, "BAD"), edfio.EdfAnnotation(9.5, None, "Augen geöffnet")]
    path = write_edf(tmp_path / "a.edf", DATA, annotations=notes)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    continuous = load(path)
    assert continuous.spans == ((0, 700), (800, 1000))
    # The first three records move 5 s earlier, which opens a gap after them.
    for second in range(3):
        stamp = f"+{second}\x14\x14".encode()
        path.write_bytes(path.read_bytes().replace(stamp, f"{second - 5}\x14\x14".encode()))
    recording = load(path)
    assert recording.spans == ((0, 300), (300, 700), (800, 1000))
    assert recording.annotations == continuous.annotations == ((9.5, 0, "Augen geöffnet"),)
    assert_allclose(recording.data, DATA, atol=0.01)


@pytest.mark.parametrize(("kept", "cause"), [(0, "empty"), (100, "header"), (20_000, "truncated")])
def test_a_damaged_file_is_named(tmp_path, kept, cause):
    path = write_edf(tmp_path / "a.edf", DATA)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(DataError, match=rf"a\.edf.*{cause}"):
        load(path)


def test_names_keep_as_much_of_the_folder_as_they_need(tmp_path):
    folder = tmp_path / "étude [2020]"
    for name in ("AD/rest.edf", "HC/rest.edf", "HC/other.EDF", "HC/._junk.edf", "notes.txt"):
        write_edf(folder / name, DATA[:1])
    assert names(folder) == names(folder / "*/*.edf") == ["AD/rest", "other", "HC/rest"]
    assert names(f"{folder}\\AD\\*.edf") == ["rest"]
    with pytest.raises(SpecError, match="no recordings at"):
        names(folder / "*.bdf")


@pytest.mark.parametrize(
    ("name", "channels", "sfreq"),
    [
        ("Subject00_2.edf", 19, 500),
        ("sub-001_eeg_chunk_0.set", 19, 95),
        ("test.vhdr", 26, 1000),
        ("test.bdf", 64, 2048),
        ("short_psg.edf", 2, 100),
        ("data_2017-09-13-15.30.01.csv", 4, 256),
    ],
)
def test_real_exports(shared, name, channels, sfreq):
    recording = load(shared / "data/exports" / name)
    assert (len(recording.channels), recording.sfreq) == (channels, sfreq)
    assert 5 < np.median(recording.data.std(axis=1)) < 100
