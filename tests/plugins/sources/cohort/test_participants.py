import tomllib

import openpyxl
import pytest

from eegplug import registry
from eegplug.core import EegplugWarning, SpecError

from support import initialised, noise, write_edf

TABLE = "participant_id,Age,Group\nsub-1,70,AD\nsub-10,65,Sané\n"
CLEAN = {"sub-1": "AD", "sub-10": "Sané"}


def entries(folder, content, files=CLEAN, group="Group", name="people.csv"):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{file}.edf").touch()
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return registry.get("files", path=folder, participants=folder / name, group=group).entries()


def groups(*arguments, **options):
    return {entry.recording: entry.group for entry in entries(*arguments, **options)}


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.replace(",", ";").replace("\n", "\r\n"),
        TABLE.replace(",", "\t"),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Our cohort, 2024\n\n" + TABLE + ",,\n",
        "Our cohort,,\n" + TABLE,
        TABLE.replace(",", " , ").replace("Group", "GROUP"),
        TABLE.replace("sub-", "00"),
        TABLE.replace("sub-", ""),
        TABLE.replace("70", "n/a"),
        "No,Code,Group\n10,sub-1,AD\n1,sub-10,Sané\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    assert groups(tmp_path, content) == CLEAN


def test_a_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(EegplugWarning, match="Windows-1252"):
        assert groups(tmp_path, TABLE.encode("cp1252")) == CLEAN


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Cohort"], [], ["ID", "Group"], [1, "AD"], [10.0, "Sané"]):
        book.active.append(row)
    book.save(tmp_path / "people.xlsx")
    assert groups(tmp_path, None, name="people.xlsx") == CLEAN


def test_recordings_find_their_subject_by_name_or_folder(tmp_path):
    found = entries(tmp_path, TABLE, ["sub-1_ses-1_eeg", "sub-1_ses-2_eeg", "sub-10/eeg/rest"])
    assert sorted(entry.subject for entry in found) == ["sub-1", "sub-1", "sub-10"]


def test_one_name_in_two_folders_is_warned_of(tmp_path):
    with pytest.warns(EegplugWarning, match="given one row .2.: AD/1, HC/1"):
        entries(tmp_path, "id,Group\n1,AD\n", ["AD/1", "HC/1"])


def test_what_does_not_match_is_named(tmp_path):
    with pytest.warns(EegplugWarning) as caught:
        assert groups(tmp_path, TABLE, ["sub-1", "sub-100"]) == {"sub-1": "AD", "sub-100": ""}
    assert [str(warning.message) for warning in caught] == [
        "recordings with no row in people.csv (1): sub-100",
        "rows of people.csv with no recording (1): sub-10",
    ]


@pytest.mark.parametrize(
    ("content", "files", "message"),
    [
        (TABLE + "sub-1,70,Sané\n", CLEAN, "'sub-1' is listed twice"),
        ("id,Group\n1,AD\n", ["AD01", "HC01"], "'1' could be 'AD01' and 'HC01'"),
        ("id,Group\n1,AD\n01,HC\n", ["sub-001"], "could be '1' and '01'"),
        ("id,Group\nx,AD\n", CLEAN, "no id, such as 'x', matches"),
        (TABLE.replace("Group", "Grupo"), CLEAN, "Did you mean 'Grupo'"),
        (TABLE.replace("70", "70,5"), CLEAN, "more cells than the header"),
        ("", CLEAN, "has no rows"),
    ],
)
def test_ambiguity_is_an_error(tmp_path, content, files, message):
    with pytest.raises(SpecError, match=message):
        groups(tmp_path, content, files)


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        (
            "data/clinic list.csv",
            "No;Code;Cohorte\n1;p1;EA\n2;p2;EA\n3;p3;CS\n4;p4;CS\n",
            "Cohorte",
        ),
        ("patients.csv", "id,sex,arm\np1,F,AD\np2,M,AD\np3,F,HC\np4,M,HC\n", "arm"),
        ("data/subjects.csv", "id,sex\np1,F\np2,M\np3,F\np4,M\n", None),
    ],
)
def test_init_finds_the_table_and_its_groups_and_says_so(tmp_path, table, text, column):
    for number in range(1, 5):
        write_edf(tmp_path / f"data/p{number}.edf", noise(2, 1000, seed=number))
    (tmp_path / table).write_text(text)
    spec = registry.starter_spec(tmp_path / "data", folder=tmp_path)
    source = tomllib.loads(spec)["source"]
    assert (source["participants"], source.get("group")) == (table, column)
    assert f"# Assumed {(tmp_path / table).name} to list the participants" in spec


@pytest.mark.parametrize(
    ("paths", "subjects"),
    [
        (["AD/1", "AD/2", "HC/1", "HC/3"], ["AD/1", "2", "HC/1", "3"]),
        (["AD/a/rest", "AD/b/rest", "HC/c/rest", "HC/d/rest"], ["a", "b", "c", "d"]),
        (["x/AD/a/a_1", "x/AD/a/a_2", "y/HC/c/c_1", "y/HC/d/d_1"], ["a", "a", "c", "d"]),
        (["sub-1/a", "sub-1/b", "sub-2/a", "sub-2/b"], None),
    ],
)
def test_init_takes_groups_from_folders(tmp_path, paths, subjects):
    for number, path in enumerate(paths):
        write_edf(tmp_path / f"{path}.edf", noise(2, 1000, seed=number))
    entries = registry.load_spec(initialised(tmp_path)).source.entries()
    assert [e.group for e in entries] == (["AD", "AD", "HC", "HC"] if subjects else [""] * 4)
    assert not subjects or [e.subject for e in entries] == subjects


@pytest.mark.parametrize(
    ("encoding", "groups"),
    [("cp1251", ["контроль", "деменция"]), ("cp932", ["健常対照群", "アルツハイマー病"])],
)
def test_other_windows_code_pages(tmp_path, encoding, groups):
    rows = "".join(f"p{number},{groups[number % 2]}\n" for number in range(8))
    (tmp_path / "people.csv").write_text(f"id,group\n{rows}", encoding=encoding)
    for number in range(2):
        write_edf(tmp_path / f"p{number}.edf", noise(2, 100))
    source = registry.get(
        "files", path=tmp_path, participants=tmp_path / "people.csv", group="group"
    )
    assert [entry.group for entry in source.entries()] == groups
