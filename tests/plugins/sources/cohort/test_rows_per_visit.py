import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegplug import registry
from eegplug.core import EegplugWarning, SpecError
from eegplug.plugins.sources.files import Files

FILES = ["P1_visit1", "P1_visit2", "P2_visit1", "P2_visit2"]
ROWS = ["P1,{0},MCI,F,26", "P1,{1},AD,,21", "P2,{0},HC,M,29", "P2,{1},,,"]


def entries(folder, rows, files=FILES, **keys):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{file}.edf").touch()
    (folder / "participants.csv").write_text("\n".join(rows))
    found = Files.suggest(folder)
    return registry.get("files", **found | keys).entries()


def scores(found):
    return [entry.covariates["MMSE"] for entry in found]


@given(
    rows=st.permutations(ROWS),
    visits=st.sampled_from([("1", "2"), ("V1", "V2"), ("ses-01", "ses-02"), ("Visit 1", "2.0")]),
)
@settings(max_examples=15)
def test_each_visit_has_its_row_and_only_traits_are_carried(tmp_path_factory, rows, visits):
    table = ["id,Visit,Group,Sex,MMSE", *(row.format(*visits) for row in rows)]
    found = entries(tmp_path_factory.mktemp("visits"), table)
    assert [(e.subject, e.visit, e.group, e.covariates["Sex"]) for e in found] == [
        ("P1", "visit1", "MCI", "F"),
        ("P1", "visit2", "AD", "F"),
        ("P2", "visit1", "HC", "M"),
        ("P2", "visit2", "HC", "M"),
    ]
    assert scores(found) == ["26", "21", "29", ""]


def test_a_visit_with_no_row_gets_no_score(tmp_path):
    with pytest.warns(EegplugWarning, match=r"no scores \(2\): P1_visit2, P2_visit2"):
        found = entries(tmp_path, ["id,Visit,MMSE", "P1,1,26", "P2,1,29"])
    assert scores(found) == ["26", "", "29", ""]


def test_rows_that_nothing_tells_apart_are_named(tmp_path):
    with pytest.warns(EegplugWarning, match="nothing tells apart.*: P1$"):
        found = entries(tmp_path, ["id,MMSE", "P1,26", "P1,21", "P2,29"])
    assert scores(found) == ["", "", "29", "29"]


@pytest.mark.parametrize(
    ("visits", "message"), [(("0", "1"), "counts from 0"), (("V1", "T1"), "could be 'T1' or 'V1'")]
)
def test_visits_are_never_matched_ambiguously(tmp_path, visits, message):
    with pytest.raises(SpecError, match=message):
        entries(tmp_path, ["id,Visit,Group,Sex,MMSE", *(row.format(*visits) for row in ROWS)])


def test_a_row_for_each_file_with_a_subject_column(tmp_path):
    rows = ["File,Subject,Visit,Condition", "a.edf,P1,1,EC", "b.edf,P2,1,EC", "c.edf,P1,2,EO"]
    assert [(e.subject, e.group, e.visit, e.condition) for e in entries(tmp_path, rows, "abc")] == [
        ("P1", "", "1", "EC"),
        ("P2", "", "1", "EC"),
        ("P1", "", "2", "EO"),
    ]


def test_ids_that_name_recordings_are_joined_unless_the_table_contradicts_it(tmp_path):
    files = [f"S0{person}_{n}" for person in (1, 2, 3) for n in (1, 2)]
    for sexes, people in (("FFMMFF", 3), ("FMMMFF", 6)):
        rows = ["id,Sex", *map(",".join, zip(files, sexes, strict=True))]
        assert len({entry.subject for entry in entries(tmp_path, rows, files)}) == people


def test_a_column_called_condition_may_hold_diagnoses(tmp_path):
    found = entries(tmp_path, ["id,Condition", "P1,Ill", "P2,Well"], ["P1", "P2"], group=None)
    assert [entry.condition for entry in found] == ["", ""]


@pytest.mark.parametrize("header", ["Hospital", "Group"])
def test_ids_that_recur_across_centres_or_groups_are_different_people(tmp_path, header):
    rows = [f"id,{header},MMSE", "1,South,20", "1,North,28", "2,North,27", "2,South,19"]
    found = entries(tmp_path, rows, ["North/1", "North/2", "South/1", "South/2"])
    assert [entry.subject for entry in found] == ["North/1", "North/2", "South/1", "South/2"]
    assert scores(found) == ["28", "27", "20", "19"]
    assert [entry.group + entry.centre for entry in found] == ["North", "North", "South", "South"]


def test_a_visit_is_not_taken_for_an_id(tmp_path):
    files = [f"P0{person}/{visit}" for person in (1, 2, 3) for visit in (1, 2)]
    found = entries(tmp_path, ["id,MMSE", "1,21", "2,22", "3,23"], files)
    assert scores(found) == ["21", "21", "22", "22", "23", "23"]
