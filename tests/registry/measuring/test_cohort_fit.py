"""The step across the cohort, with meta-states as the analysis."""

import pytest
from pandas.testing import assert_frame_equal

from eegplug import registry
from eegplug.core import CHANNELS, EegplugWarning, SpecError
from eegplug.plugins.analyses._states import matched

from support import ROOT, noise, raw_of, run, study

STATES = {"plugin": "meta_states", "bands": ["alpha"], "seconds": 10, "surrogates": 2}
QUICK = STATES | {"metrics": ["occupancy"]}
PER_GROUP = QUICK | {"states": "per_group", "reference_group": "A"}


def cohort(measure, groups="AABB", **rest):
    recordings = {f"r{n}": raw_of(noise(6, 1000, seed=n)) for n in range(len(groups))}
    labels = dict(zip(recordings, groups, strict=True))
    source = {"plugin": "memory", "recordings": recordings, "groups": labels}
    return {"source": source, "measures": [measure], **rest}


def values(results):
    return results.measures.drop(columns="group")


def test_states_depend_on_neither_labels_nor_workers():
    one, other = run(cohort(STATES)), run(cohort(STATES, "ABBA"), jobs=2)
    assert_frame_equal(values(one), values(other), check_exact=True)


def test_per_group_states_depend_on_labels_and_never_classify():
    statistics = {"test": "student_t"}
    with pytest.raises(SpecError, match="depend on their label and any accuracy would be inflated"):
        registry.load_spec(cohort(PER_GROUP, statistics=statistics))
    with pytest.raises(SpecError, match="depend on their label"):
        registry.load_spec(cohort(PER_GROUP, classification={"classifiers": "lda"}))
    results = run(cohort(PER_GROUP, statistics=statistics | {"classifiers": []}))
    assert "are no evidence" in results.warnings[0]
    assert not values(results).equals(values(run(cohort(PER_GROUP, "ABBA"))))
    with pytest.raises(SpecError, match="unknown reference_group 'A'"):
        run(cohort(PER_GROUP, "XXYY"))


def test_states_are_matched_to_the_reference_by_their_pattern():
    states = abs(noise(4, 50))
    assert list(matched(states[[2, 3, 0, 1]] * 2, states[:3])) == [2, 3, 0, 1]


def test_stored_states_score_new_recordings_alike(tmp_path):
    first = run(cohort(QUICK), tmp_path)
    assert run(cohort(QUICK), tmp_path).record["measurements"]["computed"] == 0
    data = noise(6, 1000, seed=2)
    source = {
        "r2": raw_of(data[::-1], CHANNELS[5::-1]),
        "lacking": raw_of(data[:5]),
    }
    applied = run({"source": source, "measures": [QUICK | {"fitted": tmp_path / "fitted.npz"}]})
    assert_frame_equal(
        values(applied), values(first).query("recording == 'r2'").reset_index(drop=True)
    )
    assert "the states rest on F4, which this recording lacks" in applied.quality["reason"][1]
    # Another cohort has other states, so nobody's cached values may be used.
    assert run(cohort(QUICK, "AAB"), tmp_path).record["measurements"]["reused"] == 0


def test_a_fit_of_format_1_still_applies():
    stored = ROOT / "tests/stored/fitted-1-simulated.npz"
    results = run(study(QUICK | {"fitted": stored}, subjects=1, preprocess=["demean"]))
    assert results.measures["value"].notna().all()
    assert "other preprocessing" in results.warnings[0]
    assert "fitted on simulated" in results.warnings[1]
    faster = run(
        study(
            QUICK | {"fitted": stored},
            subjects=1,
            preprocess=[{"plugin": "resample", "sfreq": 200}],
        )
    )
    assert "the states were fitted at 100 Hz" in faster.warnings[-1]
    with pytest.raises(SpecError, match="no such states were fitted in band 'theta'"):
        run(study(QUICK | {"fitted": stored, "bands": ["theta"]}, subjects=1))


def test_a_damaged_fit_gets_a_message(tmp_path):
    (tmp_path / "fitted.npz").write_bytes(b"PK\x03\x04 not really")
    with pytest.raises(SpecError, match="damaged or no fit"):
        registry.validate(study(QUICK | {"fitted": tmp_path / "fitted.npz"}))


def test_a_recording_that_does_not_fit_costs_only_itself():
    spec = cohort(QUICK)
    spec["source"]["recordings"] |= {"short": raw_of(noise(6, 900))}
    assert list(run(spec).quality["status"]) == ["ok"] * 4 + ["excluded"]


def test_a_long_study_is_warned_of(monkeypatch):
    with pytest.warns(EegplugWarning, match="hours on .* mostly in meta_states"):
        registry.validate(study(STATES | {"surrogates": 10**6}, subjects=9))
    monkeypatch.setattr(type(registry.get("sample_entropy")), "cost", lambda *_: 1e6)
    with pytest.warns(EegplugWarning, match="hours"):
        registry.starter_spec(None, "complexity")
