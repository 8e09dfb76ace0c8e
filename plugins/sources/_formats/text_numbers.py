"""From the text of a table of numbers to its columns, however it is punctuated."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core import Array, DataError, electrode, limits, warn
from .._channels.units import in_microvolts

_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*+|[.,]\d++)(?:e[-+]?\d++)?|[-+]?(?:nan|inf)", re.I)
_COMMENT = ("#", "%", "//")
_MOST_TITLES = 1000


class Columns(NamedTuple):
    titles: list[str]
    """The lines above the numbers."""
    labels: list[str]
    """Empty where the file has none."""
    units: list[str]
    values: Array
    """(columns, samples). What is no number is NaN, and a time of day is in seconds."""


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        spaced = re.sub(r"\s+", " ", line.strip()) if separator == " " else line
        try:
            cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            raise DataError(
                "a quote in it is never closed, or a cell is far too long. Export it again"
            ) from None
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def _numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _separator(sample: Sequence[str], top: str) -> str:
    for separator in "\t;|":
        if 2 * sum(separator in line.strip() for line in sample) > len(sample):
            return separator
    text = "\n".join(line[:2000] for line in sample)
    if all(re.fullmatch(r"\s*-?\d+(,\d+)?(e[-+]?\d+)?\s*", line, re.I) for line in sample):
        if "-" in text:  # Only the first half is ever negative, so it is one number.
            return " "
        if "," in top and re.search(r"^,|[a-df-z]", top, re.I):
            return ","
        if "," in text:
            warn("its commas are taken as decimal. If it has two columns, give it a header line")
        return " "
    spaced = re.search(r"\d +[-+]?\d", text) and not re.search(r', |"|\.', text)
    return "," if "," in text and not spaced else " "


def parse(text: str) -> Columns:
    lines = [line for line in text.split("\n") if line.strip(" \t,;")]
    content = [at for at, line in enumerate(lines) if not line.lstrip(' "').startswith(_COMMENT)]
    if not content:
        raise DataError("it holds no numbers. Leave it out of `path`")
    # The later part is surely samples, and tells how they are written.
    later = content[len(content) // 2 :]
    sample = [lines[at] for at in later[:: max(1, len(later) // 40)]]
    separator = _separator(sample, lines[content[0]])
    shapes = [(len(cells), _numbers(cells)) for cells in (_cells(x, separator) for x in sample)]
    (width, numeric), _ = Counter(shapes).most_common(1)[0]
    if not numeric:
        raise DataError("it holds no columns of numbers. Leave it out of `path`")

    def holds_samples(at: int) -> bool:
        """A spoilt cell or two do not make a row a header."""
        cells = _cells(lines[at], separator)
        return (
            width in (len(cells), len(cells) + 1, sum(map(bool, cells)))
            and 2 * _numbers(cells) > numeric
        )

    first = next((at for at in content[:_MOST_TITLES] if holds_samples(at)), None)
    if first is None:
        raise DataError(f"its first {_MOST_TITLES} lines hold no samples. Remove them")
    body = [lines[at] for at in content if at >= first]
    comma = any(
        re.search(r",\d+(e.*)?$", c, re.I)
        for x in sample
        for c in _cells(x, separator)[:200]
        if _NUMBER.fullmatch(c)
    )
    if width > max(len(body), 64):
        return _from_rows(lines[:first], body, separator, comma)
    limits.check_size(width, len(body))
    values = _table(body, separator, comma, width)
    titles, labels, units = _header(lines[:first], separator, values)
    counted = values[:, 0][np.isfinite(values[:, 0])]
    if (
        not labels
        and len(counted) > 2
        and np.array_equal(counted - (counted[0] == 1), range(len(counted)))
    ):
        values = values[:, 1:]  # Columns that are headed 0, 1, 2, … have no names.
    return Columns(titles, labels, units, values)


def _floats(cells: Any, comma: bool) -> Array:
    """A pandas column of text as numbers."""
    import pandas as pd

    texts = cells.astype(str).str.strip(' "').str.replace("−", "-")
    if len(texts) > 20 and all(
        electrode(text.removeprefix("EEG ")) for text in texts.head(20).astype(str).fillna("")
    ):
        raise DataError(
            "a column of it names the channels. Export it with a column for each channel"
        )
    if texts.head(20).str.contains(r"\d:\d\d:\d\d").all():
        stamps = texts.str.replace(",", ".").str.replace(r"^(?=\d+:)", "2000-01-01 ", regex=True)
        times = pd.to_datetime(stamps, format="ISO8601", errors="coerce", utc=True)
        times = times.dt.as_unit("us")  # In nanoseconds, one wrong century overflows.
        return np.asarray((times - times.min()).dt.total_seconds(), float)
    plain = texts.str.replace("." if comma else ",", "").str.replace(",", ".")
    return np.asarray(pd.to_numeric(plain, errors="coerce"), float)


def _table(body: Sequence[str], separator: str, comma: bool, width: int) -> Array:
    import pandas as pd

    try:
        table = pd.read_csv(
            io.BytesIO("\n".join(body).encode()),
            sep=r"\s+" if separator == " " else separator,
            decimal="," if comma and separator != "," else ".",
            names=range(width + 1),  # One to spare, for a separator that ends a line.
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        raise DataError(
            f"its rows of samples differ in length, or a quote is never closed "
            f"({str(error).rpartition(': ')[2].strip()}). Export it again"
        ) from None
    if (
        separator == " "
        and table[width - 1].isna().iloc[:-1].any()
        and any(len(_cells(x, " ")) < width for x in body[:-1])
    ):
        raise DataError(
            "some of its rows lack a value, and spaces do not show which. Export it with commas"
        )
    if table[width].dtype.kind in "iuf" and table[width].notna().any():
        raise DataError("some of its rows have a number too many. Export it again")
    values = np.empty((width, len(table)))
    for row, (_, column) in zip(values, table.items(), strict=False):
        row[:] = column if column.dtype.kind in "iuf" else _floats(column, comma)
    return values


def _header(
    above: list[str], separator: str, values: Array
) -> tuple[list[str], list[str], list[str]]:
    """The titles, and the labels and units of the columns."""
    width, units, headers = len(values), list[str](), []
    for at in range(len(above))[-4:]:
        line = above[at].replace("'", "")
        line = line.strip().lstrip("#%/ ") if line.lstrip().startswith(_COMMENT) else line
        if separator == " ":  # Spaces within a label are not those between labels.
            line = re.sub(r"\b(EEG) | +(?=[(\[])", lambda found: "_" if not found[1] else "", line)
        for other in dict.fromkeys(separator + ",\t; " * (at == len(above) - 1)):
            cells = _cells(line, other)
            cells = cells[:width] if not any(cells[width:]) else cells
            sites = sum(bool(electrode(word)) for word in re.findall(r"[^\W_]+", line[:5000]))
            if len(cells) == width - 1 and np.isnan(values[-1]).all():
                cells.append("")
            elif len(cells) == width - 1 and sites > 1 and other == separator:
                cells.insert(0, "")  # R names no column of row names.
            if (
                len(cells) != width
                or 2 * sum(map(bool, cells)) < width
                or re.search("=|:(?!\\w)", line)
            ):
                continue
            if 2 * sum(bool(in_microvolts(cell.strip("()[]"))) for cell in cells) >= width:
                units = [cell.strip("()[]") for cell in cells]
            else:
                headers.append((sites, len(set(cells)), at, cells))
            break
    *_, at, labels = max(headers, default=(0, 0, len(above), []))
    return above[:at] + above[at + 1 :], labels, units


def _from_rows(titles: list[str], body: Sequence[str], separator: str, comma: bool) -> Columns:
    """A line for each channel, perhaps after its label."""
    import pandas as pd

    limits.check_size(len(body), 0)
    labels, rows = [], []
    for line in body:
        cells = _cells(line.rstrip(" \t,;"), separator)
        start = next((at for at, cell in enumerate(cells[:3]) if _NUMBER.fullmatch(cell)), 0)
        labels.append(" ".join(cells[:start]).strip())
        rows.append(_floats(pd.Series(cells[start:]), comma))
    if len({len(row) for row in rows}) > 1:
        raise DataError("its channels, a line each, differ in length. Export it again")
    return Columns(titles, labels if any(labels) else [], [], np.array(rows))
