"""A damaged participants table gives entries or one of our own errors."""

import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from eegplug import registry
from eegplug.core import EegplugError, SpecError

from damage import damaged, watchdog
from support import noise, write_edf

ROWS = [["id", "group", "age"], ["sub-01", "AD", 71], ["sub-02", "HC", 68.5], [3, "HC", "n/a"]]
NAMES = ["sub-01", "sub-02", "sub-03"]


def text_of(separator, quote=""):
    return "".join(separator.join(f"{quote}{c}{quote}" for c in row) + "\n" for row in ROWS)


def workbook_parts():
    book, saved = Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        # The properties hold the time of saving, and the theme is long and never parsed.
        dropped = ("docProps", "xl/theme")
        return {n: archive.read(n) for n in archive.namelist() if not n.startswith(dropped)}


TEXTS = [
    text_of(",").encode(),
    text_of("\t").encode("utf-16"),
    text_of(" ").encode(),
    ("sep=;\nÉtude\n" + text_of(";", '"')).encode("cp1252"),
    text_of("\t").replace("AD", "Альцгеймер").replace("HC", "Контроль").encode("cp1251"),
]
PARTS = workbook_parts()
SHEET = PARTS["xl/worksheets/sheet1.xml"]


def workbook_of(sheet=SHEET):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (PARTS | {"xl/worksheets/sheet1.xml": sheet}).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    for name in NAMES:
        write_edf(folder / f"data/{name}.edf", noise(1, 100))
    return folder


def entries_with(folder, name, content, **columns):
    (table := folder / name).write_bytes(content)
    with watchdog():
        entries = registry.get(
            "files", path=folder / "data", participants=table, **columns
        ).entries()
    assert [entry.recording for entry in entries] == NAMES
    for entry in entries:
        assert entry.subject
        texts = [entry.subject, entry.group, *entry.covariates, *entry.covariates.values()]
        "".join(texts).encode()  # They are text, and can be written to the results.
    return entries


def test_the_originals_are_read(folder):
    for name, content in [*(("a.csv", text) for text in TEXTS), ("a.xlsx", workbook_of())]:
        entries = entries_with(folder, name, content, group="group")
        assert [entry.covariates["age"] for entry in entries] == ["71", "68.5", ""]


COLUMNS = st.sampled_from([{}, {"group": "group"}, {"group": "group", "subject": "id"}])
# Only the sheet's cells and attributes are swapped, since a broken tag ends the reading at once.
SHEETS = damaged([SHEET], field=rb'(?<=>)[^<]+|(?<= [rt]=")[^"]+')


@given(name=st.sampled_from(["a.csv", "a.tsv"]), content=damaged(TEXTS), columns=COLUMNS)
@settings(max_examples=80)
def test_a_damaged_text_table_is_read_or_refused(folder, name, content, columns):
    with suppress(EegplugError):
        entries_with(folder, name, content, **columns)


@given(content=SHEETS.map(workbook_of) | damaged([workbook_of()]), columns=COLUMNS)
@settings(max_examples=40)
def test_a_damaged_workbook_is_read_or_refused(folder, content, columns):
    with suppress(EegplugError):
        entries_with(folder, "a.xlsx", content, **columns)


@pytest.mark.parametrize("tag", ["mergeCell", "hyperlink"])
def test_a_range_over_the_whole_sheet_is_refused_before_it_is_built(folder, tag):
    def with_range(reference):
        added = f'</sheetData><{tag}s><{tag} ref="{reference}"/></{tag}s>'
        return workbook_of(SHEET.replace(b"</sheetData>", added.encode()))

    assert entries_with(folder, "a.xlsx", with_range("E9:F9"))
    with pytest.raises(SpecError, match=r"a\.xlsx .*ranges reach over millions.*as CSV"):
        entries_with(folder, "a.xlsx", with_range("E1:XFD1048576"))
