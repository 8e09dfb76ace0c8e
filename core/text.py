"""Decoding the text files that people bring."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from . import limits
from .errors import SpecError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise SpecError(f"{path} is not a file. Check the path.")
        if (size := path.stat().st_size) > limit:
            raise SpecError(
                f"{path} has {size / 1e6:,.1f} MB, and the limit for such a file is "
                f"{limit / 1e6:,.0f} MB. Check that it is the right one, or shorten it."
            )
        return path.read_bytes()
    except OSError as error:
        raise SpecError(f"cannot read {path}: {error.strerror}. Check the path.") from None


def read_text(
    path: Path,
    limit: int = limits.SIGNAL_TEXT_BYTES,
    code_page: Callable[[bytes], str] | None = None,
) -> str:
    """A file's text with plain newlines. `code_page` names its encoding if it is not Unicode."""
    data = read_bytes(path, limit)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # A few accented letters are too little to tell code pages apart, so the guess is stated.
        guess = code_page(data) if code_page else "Windows-1252"
        text = data.decode(guess, errors="replace")
        warn(
            f"{path.name} is not UTF-8, and is read as {guess}. If letters look "
            "wrong, save it as UTF-8"
        )
    if "\0" in text:
        raise SpecError(f"{path} is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def folded(header: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header).casefold()
