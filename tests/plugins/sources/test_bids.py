import json
import shutil

import mne
import mne_bids
import pytest
from numpy.testing import assert_allclose

from eegplug import registry
from eegplug.core import CHANNELS, SpecError

from support import initialised, noise, raw_of, write_edf

DATA = noise(20, 1000)


def entries(root, **parameters):
    return registry.get("bids", path=root, **parameters).entries()


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "étude [1]"
    for subject in ("1", "10"):
        for visit in ("01", "02"):
            for task in ("restEO", "restEC"):
                name = (
                    f"sub-{subject}/ses-{visit}/eeg/sub-{subject}_ses-{visit}_task-{task}_eeg.edf"
                )
                write_edf(root / name, DATA[:3] / 1000, unit="")
    (root / "participants.tsv").write_text("participant_id\tGroup\nsub-1\tA\nsub-10\tC\n")
    return root


def test_what_mne_bids_writes_is_read_as_it_reads_it(tmp_path):
    raw = raw_of(DATA, [*CHANNELS, "X1"]).set_channel_types({"X1": "ecg"})
    raw.set_annotations(mne.Annotations([2, 5], [1, 3], ["BAD_move", "eyes closed"]))
    raw.info.update(bads=["Cz"], line_freq=60)
    path = mne_bids.BIDSPath("01", task="rest", datatype="eeg", root=tmp_path)
    mne_bids.write_raw_bids(raw, path, allow_preload=True, format="BrainVision", verbose="error")
    peer = registry.get("memory", recordings=mne_bids.read_raw_bids(path, verbose="error"))
    ours, theirs = entries(tmp_path)[0].load(), peer.entries()[0].load()
    assert_allclose(ours.data, theirs.data)
    assert ours.spans == theirs.spans == ((0, 200), (300, 1000))
    assert (5, 3, "eyes closed") in ours.annotations
    assert (ours.mains, list(ours.auxiliary), ours.flat.sum()) == (60, ["X1"], 1)


def test_tasks_and_visits(root):
    with pytest.raises(SpecError, match=r'tasks restEC, restEO.*task = "restEC"'):
        entries(root)
    with pytest.raises(SpecError, match="Did you mean 'restEC'"):
        entries(root, task="restC")
    (root / "sub-1/sub-1_sessions.tsv").write_text("session_id\tMMSE\nses-01\t24\nses-02\t20\n")
    found = entries(root, task="restEC", group="Group")
    assert [(e.subject, e.group) for e in found] == [("sub-1", "A")] * 2 + [("sub-10", "C")] * 2
    assert [e.covariates.get("MMSE") for e in found] == ["24", "20", None, None]
    assert [e.recording for e in entries(root, task="restEC", session=2)] == [
        f"sub-{n}_ses-02_task-restEC_eeg" for n in (1, 10)
    ]
    source = initialised(root, "complexity")["source"]
    assert (source["plugin"], source["task"], source["group"]) == ("bids", "restEC", "Group")


def test_sidecars_are_inherited_and_fill_a_blank_unit(root):
    rows = "name\ttype\tunits\nFp1\tEEG\tmV\nFp2\tEEG\tmV\nF7\t{}\tmV\n"
    (root / "task-restEC_channels.tsv").write_text(rows.format("EEG"))
    (root / "sub-1/sub-1_channels.tsv").write_text(rows.format("EMG"))
    (root / "task-restEO_eeg.json").write_text(json.dumps({"PowerLineFrequency": 60}))
    (root / "task-restEC_eeg.json").write_text(json.dumps({"PowerLineFrequency": 50}))
    first, tenth = (e.load() for e in entries(root, task="restEC", session="ses-01"))
    assert (first.left_out, tenth.left_out, tenth.mains) == (("F7",), (), 50)
    assert_allclose(tenth.data, DATA[:3], atol=0.01)


@pytest.mark.parametrize("folder", ["derivatives", "derivatives/cleaned"])
def test_derivatives(root, folder):
    shutil.copytree(root / "sub-10", root / folder / "sub-10")
    assert len(entries(root, task="restEC")) == 4
    found = entries(root, task="restEC", derivatives=True, group="Group")
    assert [(e.group, folder in e.path.as_posix()) for e in found] == [("C", True)] * 2
    assert initialised(root / folder, "complexity")["source"]["group"] == "Group"
    with pytest.raises(SpecError, match="unknown derivatives 'other'"):
        entries(root, derivatives="other")


def test_the_design_comes_from_entities_and_both_kinds_of_table(root):
    rows = ["participant_id\tsession_id\tSite\tMMSE", "sub-1\tses-02\t\t20", "sub-1\tses-01\tX\t24"]
    (root / "participants.tsv").write_text("\n".join([*rows, "sub-10\tses-01\tY\t29"]))
    (root / "sub-1/sub-1_sessions.tsv").write_text("session_id\tdx\nses-02\tAD\nses-01\tMCI\n")
    for file in root.rglob("*restEC*"):
        file.rename(file.with_name(file.name.replace("restEC", "rest_acq-EC")))
    found = entries(root, task="rest", group="dx")
    assert [(e.group, e.visit, e.condition, e.centre, e.covariates["MMSE"]) for e in found] == [
        ("MCI", "01", "EC", "X", "24"),
        ("AD", "02", "EC", "X", "20"),
        ("", "01", "EC", "Y", "29"),
        ("", "02", "EC", "Y", ""),
    ]


def test_the_passband_is_what_the_sidecars_filters_leave(root):
    (first, *_) = entries(root, task="restEC")
    assert first.load().passband is None
    (root / "channels.tsv").write_text("name\ttype\tlow_cutoff\thigh_cutoff\nFp1\tEEG\t45\t0.5\n")
    assert first.load().passband == (0.5, 45)
    (root / "eeg.json").write_text(json.dumps({"SoftwareFilters": {"Lowpass": {"cutoff": 30}}}))
    assert first.load().passband == (0.5, 30)
