"""Writing a Raw in each format, with its annotations at the very samples that they mark."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core import DataError
from .to_mne import EDGE

PADDING = "BAD_padding"
LARGEST = 2 * 10**9  # Bytes. FIF and MATLAB's format count them in 31 bits.


class Format(NamedTuple):
    endings: tuple[str, ...]
    """Of the files that make up a recording; the first is the one to open."""
    write: Callable[[Any, Path], None]


def _notes(raw: Any) -> list[tuple[float, float, str]]:
    """Each text is one line, since control characters separate the fields of several formats."""
    notes = raw.annotations
    texts = ("".join(c if c.isprintable() else " " for c in text) for text in notes.description)
    return list(zip(notes.onset.tolist(), notes.duration.tolist(), texts, strict=True))


def _refuse_if_too_large(raw: Any) -> None:
    if 8 * len(raw.ch_names) * int(raw.n_times) > LARGEST:
        raise DataError("its file would be over 2 GB. Crop or resample it, or use brainvision")


def _fif(raw: Any, path: Path) -> None:
    _refuse_if_too_large(raw)
    raw.save(path, fmt="double", verbose="error")


def _edf(raw: Any, path: Path) -> None:
    import edfio

    if unfit := [name for name in raw.ch_names if len(name) > 16 or not name.isascii()]:
        raise DataError(f"a label in EDF is up to 16 plain letters, not {unfit[0]!r}. Use fif")
    sfreq = raw.info["sfreq"]
    # A file is a whole number of records, and a record a whole number of samples.
    record = Fraction(sfreq).limit_denominator(100)
    if abs(record / sfreq - 1) > 1e-9:
        raise DataError(f"EDF cannot hold a rate of {sfreq} Hz. Resample it, or use fif")
    notes, padding = _notes(raw), -int(raw.n_times) % record.numerator
    if padding:
        notes.append((raw.n_times / sfreq, padding / sfreq, PADDING))
    signals = [
        edfio.EdfSignal(
            np.pad(raw.get_data([at])[0] * 1e6, (0, padding)),
            float(record),
            label=name,
            physical_dimension="uV",
        )
        for at, name in enumerate(raw.ch_names)
    ]
    annotations = [edfio.EdfAnnotation(*note) for note in notes]
    edfio.Edf(signals, data_record_duration=record.denominator, annotations=annotations).write(path)


def _eeglab(raw: Any, path: Path) -> None:
    from eeglabio.raw import export_set

    _refuse_if_too_large(raw)
    onsets, durations, texts = zip(*_notes(raw), strict=True)
    events = ["boundary" if text == EDGE else text for text in texts]  # EEGLAB's word for it.
    export_set(
        str(path),
        raw.get_data(),
        raw.info["sfreq"],
        raw.ch_names,
        annotations=[events, np.array(onsets), np.array(durations)],
        ch_types=[kind.upper() for kind in raw.get_channel_types()],
    )


def _brainvision(raw: Any, path: Path) -> None:
    from pybv import write_brainvision

    sfreq, events = raw.info["sfreq"], []
    for onset, duration, text in _notes(raw):
        start = min(round(onset * sfreq), int(raw.n_times) - 1)
        stop = min(round((onset + duration) * sfreq), int(raw.n_times))
        escaped = text.replace(",", r"\1")
        events.append(
            {"onset": start, "duration": stop - start, "description": escaped, "type": "Comment"}
        )
    write_brainvision(
        data=raw.get_data(),
        sfreq=sfreq,
        ch_names=raw.ch_names,
        fname_base=path.stem,
        folder_out=path.parent,
        events=events,
    )


FORMATS = {
    "fif": Format((".fif",), _fif),
    "edf": Format((".edf",), _edf),
    "eeglab": Format((".set",), _eeglab),
    "brainvision": Format((".vhdr", ".vmrk", ".eeg"), _brainvision),
}
