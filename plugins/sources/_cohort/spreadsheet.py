"""Reading a table as spreadsheets and editors save it."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ....core import SpecError, limits, read_text
from ....core.text import read_bytes

ENDINGS = (".tsv", ".csv", ".xlsx", ".txt")
_MISSING = {"n/a", "na", "nan", "#n/a", "null", "-", "?"}
_RANGE = re.compile(rb"""[<:](?:mergeCell|hyperlink)\b[^<>]{0,500}?\sref=["']([^"'<>]+)""")
_MOST_MERGED = 2 * 10**6


class Table(NamedTuple):
    columns: list[str]
    rows: list[list[str]]
    """Trimmed cells, as many as there are columns. A missing value is empty."""

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]


def read_table(path: Path, may_be_empty: bool = False) -> Table:
    if path.suffix.casefold() in (".xls", ".ods", ".numbers", ".sav"):
        raise SpecError(
            f"{path} is in a format that eegplug does not read. Save it as xlsx or CSV."
        )
    cells = _sheet(path) if path.suffix.casefold() == ".xlsx" else _delimited(path)
    rows = [[_tidy(cell) for cell in row] for row in cells]
    rows = [row for row in rows if any(row) and not row[0].startswith("#")]
    # A title above the header fills one cell, or ends sooner than most rows do.
    ends = [
        max(i for i, cell in enumerate(row) if cell) * (sum(map(bool, row)) > 1) for row in rows
    ]
    usual = max(Counter(filter(None, ends)).items(), key=lambda item: item[::-1], default=(0,))[0]
    start = next((i for i, end in enumerate(ends) if end >= usual), 0)
    if len(rows) - start < 2:
        if may_be_empty:
            return Table([], [])
        raise SpecError(f"{path} has no rows. It needs a header, then a row for each subject.")
    header, *body = rows[start:]
    for row in body:
        if any(row[len(header) :]):
            raise SpecError(
                f"{path}: the row of {row[0]!r} has more cells than the header. Put quotes around "
                "values that hold the separator."
            )
    named = [i for i, name in enumerate(header) if name]
    padded = (row + [""] * len(header) for row in body if row != header)
    return Table(
        [header[i] for i in named],
        [["" if row[i].casefold() in _MISSING else row[i] for i in named] for row in padded],
    )


def _tidy(cell: str) -> str:
    visible = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", cell))
    return re.sub(r'^="(.*)"$', r"\1", " ".join(visible.split()))


def code_page(data: bytes) -> str:
    """Western Windows, unless whole words lie outside ASCII, which gives a detector enough."""
    if len(re.findall(rb"[\x80-\xff]{4}", data[: 2**16])) < 2:
        return "Windows-1252"
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
    best = from_bytes(data[: 2**16].rpartition(b"\n")[0] or data, cp_isolation=pages).best()
    return best.encoding if best else "Windows-1252"


def _delimited(path: Path) -> list[list[str]]:
    text = re.sub(r'\A"?sep=."?\n', "", read_text(path, limits.TABLE_BYTES, code_page))

    def parse(separator: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))

    def agreement(rows: list[list[str]]) -> int:
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    try:
        rows = max(map(parse, "\t;,|"), key=agreement)
        rows = rows if agreement(rows) else parse(" ")
    except csv.Error as error:
        raise SpecError(f"{path} is not a table ({error}). Save it as CSV.") from None
    for row in rows:
        if any(cell.count("\n") > 1 and re.search(r"\n.*[\t;,|].*\n", cell) for cell in row):
            raise SpecError(f"{path}: a quote in the row of {row[0][:40]!r} is never closed.")
    return rows


def _cells_in_ranges(archive: zipfile.ZipFile) -> int:
    """While it loads, openpyxl makes an object of each cell in a merged or linked range."""
    from openpyxl.utils import range_boundaries

    count = 0
    for part in archive.filelist:
        for reference in _RANGE.findall(archive.read(part)):
            left, top, right, bottom = range_boundaries(reference.decode())
            # A range may be whole rows or whole columns.
            columns, rows = (right or 2**14) - (left or 1), (bottom or 2**20) - (top or 1)
            count += (abs(columns) + 1) * (abs(rows) + 1)
    return count


def _sheet(path: Path) -> list[list[str]]:
    from openpyxl import load_workbook

    def text(value: object) -> str:
        whole = isinstance(value, float) and value.is_integer()
        return "" if value is None else f"{value:.0f}" if whole else str(value)

    content = io.BytesIO(read_bytes(path, limits.TABLE_BYTES))
    try:
        archive = zipfile.ZipFile(content)
        if sum(part.file_size for part in archive.filelist) > limits.TABLE_BYTES:
            raise ValueError(f"unpacked, it is over {limits.TABLE_BYTES / 1e6:.0f} MB")
        if _cells_in_ranges(archive) > _MOST_MERGED:
            raise ValueError("its merged or linked ranges reach over millions of cells")
        sheets = load_workbook(content, data_only=True).worksheets
        # One formatted cell in the last row would otherwise stand for billions of empty ones.
        if any(sheet.max_row * sheet.max_column > limits.TABLE_BYTES for sheet in sheets):
            raise ValueError("a sheet reaches over millions of cells")
        tables = [[[text(value) for value in row] for row in sheet.values] for sheet in sheets]
    except Exception as error:  # A damaged archive fails in zipfile, XML or openpyxl itself.
        raise SpecError(f"cannot read {path} ({error}). Save it again, or as CSV.") from None
    return next((table for table in tables if len(table) > 1), [])
