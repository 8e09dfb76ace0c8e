"""Recordings as text: which columns are signal, and what the rest say about them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....core import Array, DataError, read_text, warn
from .._channels.column_roles import role
from .._channels.units import in_microvolts
from .._cohort.search import channel_files
from .._cohort.spreadsheet import code_page
from .contents import Contents, Options, from_array
from .sampling_rate import agreed, rate_and_gaps, stated_rates
from .text_numbers import parse

_UNIT = re.compile(r"(.+?)[\s_]*[(\[_ ]([^\s()\[\]_]{1,10})[)\]]?")


class _Signals(NamedTuple):
    labels: list[str]
    factors: list[float | None]
    data: Array
    sfreq: float | None
    gaps: list[int]
    skipped: list[str]


def read_columns(path: Path, options: Options) -> Contents:
    return _contents(_signals(path, options), options)


def read_channel_files(folder: Path, options: Options) -> Contents:
    """A folder with a file for each channel."""
    files = {name: _signals(file, options) for name, file in channel_files(folder).items()}
    if not files or any(len(own.data) != 1 for own in files.values()):
        raise DataError("each channel's file must hold one column of samples. Export them again")
    if len({(own.data.shape, own.sfreq) for own in files.values()}) > 1:
        lengths = ", ".join(f"{name} {own.data.shape[1]}" for name, own in files.items())
        raise DataError(f"its channels differ in length or rate ({lengths}). Export them again")
    joined = next(iter(files.values()))._replace(
        labels=list(files),
        factors=[own.factors[0] for own in files.values()],
        data=np.vstack([own.data for own in files.values()]),
    )
    return _contents(joined, options)


def _contents(signals: _Signals, options: Options) -> Contents:
    contents = from_array(signals.data, signals.labels, signals.sfreq, options)
    factors = {k: x for k, x in zip(contents.types, signals.factors, strict=True) if x}
    return replace(
        contents,
        factors=factors,
        unitless=[label for label in contents.types if label not in factors],
        cuts=signals.gaps,
        skipped=signals.skipped,
    )


def _signals(path: Path, options: Options) -> _Signals:
    titles, labels, units, values = parse(read_text(path, code_page=code_page))
    names = [_bare(label) for label in labels] or [("", None)] * len(values)
    roles = [
        "signal" if name in options.rename else role(name, row, bool(labels), at)
        for at, ((name, _), row) in enumerate(zip(names, values, strict=True))
    ]
    kept = [at for at, own in enumerate(roles) if own == "signal"]
    if not kept or values.shape[1] < 2:
        raise DataError("none of its columns holds a signal. Leave it out of `path`")
    stated, timed, gaps = stated_rates(titles), None, list[int]()
    for at in (at for at, own in enumerate(roles) if own == "time"):
        unit = f"{labels[at] if labels else ''} {units[at] if units else ''}"
        if (found := rate_and_gaps(values[at], unit, options.sfreq))[0] or not gaps:
            timed, gaps = found
        if timed:
            break
    if gaps:
        warn("its times jump in places, which are taken as gaps")
    sfreq = agreed(stated, timed, options.sfreq)
    general = re.search(r"\bunits?\W{1,4}(\w+)", "\n".join(titles), re.I)
    units = units or [general[1] if general else ""] * len(values)
    return _Signals(
        [names[at][0] for at in kept] if any(names[at][0] for at in kept) else [],
        [names[at][1] or in_microvolts(units[at]) for at in kept],
        values[kept],
        sfreq,
        gaps,
        [
            names[at][0] or f"column {at + 1}"
            for at, own in enumerate(roles)
            if own != "signal" and (names[at][0] or np.isfinite(values[at]).any())
        ],
    )


def _bare(label: str) -> tuple[str, float | None]:
    """`Fp1 (µV)` gives Fp1 and that unit; Emotiv's `EEG.Fp1` gives Fp1."""
    label = re.sub(r"^(EEG\.|RAW_)", "", label[:100])
    found = _UNIT.fullmatch(label)
    factor = in_microvolts(found[2]) if found else None
    return (found[1], factor) if found and factor else (label, None)
