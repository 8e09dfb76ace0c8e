import hashlib
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from eegplug import registry
from eegplug.core import CHANNELS, EegplugError, SpecError

from support import noise, plugin, raw_of, run, study, write_edf

ENTROPY = {"measures": ["sample_entropy"]}


def folder_of(tmp_path, count=3):
    for index in range(count):
        write_edf(tmp_path / f"data/s{index}.edf", noise(4, 1000, seed=index))
    return {"source": {"plugin": "files", "path": tmp_path / "data"}, **ENTROPY}


def test_the_table_holds_channels_and_their_means():
    regions = {"hemispheres": True, "custom": {"mine": ["t7", "O1"]}}
    table = run(study(subjects=1, regions=regions)).measures
    assert (
        " ".join(table) == "recording subject group measure band level site site2 statistic value "
        "visit condition centre"
    )
    values = table[table["recording"] == "simulated-001"].set_index("site")["value"]
    for site, members in {
        "central": ["C3", "Cz", "C4"],
        "mine": ["T3", "O1"],
        "left_hemisphere": ["Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1"],
        "global": list(CHANNELS),
    }.items():
        assert values[site] == pytest.approx(values[members].mean())


def test_the_number_of_workers_changes_nothing():
    spec = study(preprocess=[{"plugin": "bandpass", "low": 1}], statistics={"test": "student_t"})
    one, two = run(spec), run(spec, jobs=2)
    assert_frame_equal(one.measures, two.measures, check_exact=True)
    assert_frame_equal(one.statistics, two.statistics, check_exact=True)


def test_an_unreadable_file_costs_only_itself(tmp_path):
    spec = folder_of(tmp_path)
    clean = run(spec)
    (tmp_path / "data/broken.set").write_bytes(b"not EEG" * 99)
    write_edf(tmp_path / "data/short.edf", noise(4, 300))
    results = run(spec)
    assert_frame_equal(results.measures, clean.measures)
    reasons = results.quality.query("status == 'excluded'").set_index("recording")["reason"]
    assert "broken.set cannot be read" in reasons["broken"]
    assert "needs 5 clean seconds" in reasons["short"]
    assert clean.complete
    assert not results.complete


def test_no_usable_recording_is_a_failure(tmp_path):
    (tmp_path / "a.edf").touch()
    with pytest.raises(EegplugError, match="no recording can be used"):
        run({"source": {"plugin": "files", "path": tmp_path}, **ENTROPY})
    with pytest.raises(SpecError, match="bandpass: 70 Hz is not below"):
        run(study(preprocess=[{"plugin": "bandpass", "high": 70}]))


@pytest.mark.parametrize("dead", [7.7, np.nan])
def test_a_dead_channel_is_empty_with_the_reason_and_changes_no_other(dead):
    data = noise(5, 1000)
    data[0] = dead
    spec = {"preprocess": ["average_reference"], "measures": ["lempel_ziv"]}
    results = run({"source": raw_of(data), **spec})
    without = run({"source": raw_of(data[1:], CHANNELS[1:5]), **spec})
    assert np.isnan(results.measures["value"][0])
    assert_allclose(results.measures["value"][1:], without.measures["value"])
    assert (
        "flat channels, whose values are empty unless interpolated: Fp1"
        in results.quality["notes"][0]
    )


@pytest.mark.parametrize("spoiler", [np.nan, np.inf])
def test_a_missing_sample_costs_only_its_epoch(spoiler):
    data = noise(3, 2000)
    data[1, 700] = spoiler
    results = run({"source": raw_of(data), **ENTROPY})
    kept = data.reshape(3, 4, 500)[:, [0, 2, 3]]
    assert_allclose(
        results.measures["value"][:3], registry.get("sample_entropy")(kept).mean(axis=1)
    )
    assert results.quality["seconds_used"][0] == 15


@pytest.mark.parametrize("filler", [0, np.nan])
def test_padding_and_a_channel_that_dies_are_not_measured_once_filtered(filler):
    data = noise(4, 3000)
    data[:, 2000:], data[0, 300:] = filler, filler
    steps = ["average_reference", {"plugin": "bandpass", "low": 1, "high": 30}]
    results = run({"source": raw_of(data), "preprocess": steps, **ENTROPY})
    clean = run({"source": raw_of(data[1:, :2000], CHANNELS[1:4]), "preprocess": steps, **ENTROPY})
    assert_allclose(results.measures["value"], [np.nan, *clean.measures["value"]])
    assert results.quality["seconds_used"][0] == 20
    assert "10 s are flat, NaN or infinite in Fp2, F7, F3" in results.quality["notes"][0]


def test_an_undefined_value_is_empty_with_the_reason():
    results = run(study({"plugin": "sample_entropy", "m": 4, "r": 1e-6}, subjects=1))
    assert results.measures["value"].isna().all()
    assert "no two templates match" in results.warnings[0]


def test_recordings_that_differ_are_flagged():
    source = {
        "a": raw_of(noise(3, 1000)),
        "b": raw_of(noise(2, 2000), sfreq=200),
        "c": raw_of(noise(3, 1000) * 1e6),
    }
    text = "\n".join(run({"source": source, **ENTROPY}).warnings)
    assert "100 Hz: a, c; 200 Hz: b" in text
    assert "b: lacks F7" in text
    assert "c: an SD of over 5000 µV" in text


def test_hundreds_of_channels():
    table = run(
        {"source": raw_of(noise(300, 500), [f"E{n}" for n in range(300)]), **ENTROPY}
    ).measures
    assert table["value"].notna().sum() == 301


def test_a_plugin_that_crashes_costs_only_its_measure(install):
    install("crash", plugin('class C(Feature):\n name = "crash"\n def __call__(s, x, f): 1 / 0'))
    results = run(study("crash", "lempel_ziv", subjects=1))
    assert set(results.measures["measure"]) == {"lempel_ziv"}
    assert "crash failed with ZeroDivisionError" in results.warnings[0]
    assert not results.complete


def test_results_follow_the_input_and_the_parameters(tmp_path):
    spec, out = folder_of(tmp_path), tmp_path / "out"

    def computed(spec):
        results = run(spec, out)
        assert_frame_equal(results.measures, run(spec).measures, check_exact=True)
        assert_frame_equal(results.quality, run(spec).quality)
        return results.record["measurements"]["computed"]

    assert computed(spec) == 3
    assert computed(spec | {"measures": [{"plugin": "sample_entropy", "m": 2}]}) == 3
    assert computed(spec | {"preprocess": ["average_reference"]}) == 3
    assert computed(spec) == 0
    write_edf(tmp_path / "data/s1.edf", noise(4, 1000, seed=9))
    assert computed(spec) == 1
    for file in (out / ".eegplug/cache").iterdir():
        file.write_bytes(file.read_bytes()[:50])
    assert computed(spec) == 3
    digest = hashlib.sha256((tmp_path / "data/s1.edf").read_bytes()).hexdigest()
    assert registry.load_results(out).record["inputs"]["s1"]["sha256"] == digest


def test_identical_recordings_are_flagged(tmp_path):
    spec = folder_of(tmp_path)
    shutil.copy(tmp_path / "data/s0.edf", tmp_path / "data/twin.edf")
    results = run(spec)
    assert list(results.quality["duplicate_of"]) == ["", "", "", "s0"]
    assert "s0 and twin have identical samples" in results.warnings[0]


def test_changing_only_the_statistics_recomputes_no_measure(tmp_path, monkeypatch):
    spec = study("lempel_ziv", preprocess=["demean"], statistics={"test": "student_t"})
    first = run(spec, tmp_path)
    for name, method in (("lempel_ziv", "measure"), ("demean", "__call__")):
        monkeypatch.setattr(type(registry.get(name)), method, lambda *_: 1 / 0)
    again = run(spec | {"statistics": {"test": "mann_whitney"}}, tmp_path)
    assert again.record["measurements"] == {"computed": 0, "reused": 6}
    assert set(again.statistics["test"]) == {"mann_whitney"}
    assert_frame_equal(again.measures, first.measures, check_exact=True)
