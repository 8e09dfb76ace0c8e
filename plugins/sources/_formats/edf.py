"""What MNE passes over in EDF and BDF files: units, mixed rates, gaps and missing records."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from ....core import Annotation, DataError, limits, warn
from .._channels.labels import sort_labels
from .._channels.units import in_microvolts
from .contents import Contents
from .from_mne import contents_of

_NOTE = re.compile(rb"([-+][\d.]+)(?:\x15([\d.]+))?\x14([^\0]*)\0")


class _Signal(NamedTuple):
    label: str
    unit: str
    samples: int


class _Header(NamedTuple):
    signals: list[_Signal]
    seconds: float
    """The length of a data record."""
    notes: Any
    """The annotation bytes of each record, if there can be gaps between the records."""


def read_edf(path: Path, rename: Mapping[str, str]) -> Contents:
    signals, seconds, notes = _checked_header(path)
    eeg = sort_labels({signal.label: "eeg" for signal in signals}, rename).eeg
    rates = Counter(signal.samples for signal in signals if signal.label in eeg)
    # MNE would bring every channel to the highest rate in the file.
    skipped = [s.label for s in signals if rates and s.samples != rates.most_common(1)[0][0]]
    if odd := [label for label in skipped if label in eeg]:
        warn(f"left out, as their rate is not that of the other EEG channels: {', '.join(odd)}")
    raw = mne.io.read_raw(path, exclude=skipped, encoding="latin1", verbose="error")

    factors, unitless = {}, []
    read = [signal for signal in signals if signal.label not in skipped]
    for label, signal in zip(raw.ch_names, read, strict=True):
        # MNE takes any unit but these spellings for volts.
        applied = {"uV": 1.0, "µV": 1.0, "\x83\xcaV": 1.0, "mV": 1e3}.get(signal.unit, 1e6)
        stated = in_microvolts(signal.unit)
        unitless += [label] * (stated is None)
        factors[label] = (stated or 1) * 1e6 / applied
    contents = replace(contents_of(raw), factors=factors, unitless=unitless, skipped=skipped)
    if notes is not None:
        return _with_gaps(contents, notes, seconds)
    texts = (
        note._replace(text=_decoded(note.text.encode("latin1"))) for note in contents.annotations
    )
    return replace(contents, annotations=list(texts))


def _decoded(text: bytes) -> str:
    """The standard asks for UTF-8, and many recorders write Latin-1."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin1")


def _with_gaps(contents: Contents, notes: Any, seconds: float) -> Contents:
    """MNE joins the records of EDF+D end to end, and leaves its annotations on the clock."""
    lists = [_NOTE.findall(record.tobytes() + b"\0") for record in notes]
    if not all(lists):
        raise DataError("it is EDF+D, but a data record lacks its time. Export it again")
    starts = np.array([float(own[0][0]) for own in lists])

    def joined(clock: float) -> float:
        record = max(0, int(np.searchsorted(starts, clock, "right")) - 1)
        return record * seconds + float(np.clip(clock - starts[record], 0, seconds))

    annotations = []
    for onset, duration, texts in (note for own in lists for note in own):
        start, stop = joined(float(onset)), joined(float(onset) + float(duration or 0))
        annotations += [
            Annotation(start, stop - start, _decoded(t)) for t in texts.split(b"\x14") if t
        ]
    after = 1 + np.flatnonzero(abs(np.diff(starts) - seconds) > 1 / contents.sfreq)
    cuts = after * round(seconds * contents.sfreq)
    return replace(contents, annotations=annotations, cuts=cuts.tolist())


def _checked_header(path: Path) -> _Header:
    """The header of a whole file. The patient's fields are never decoded."""
    with path.open("rb") as file:
        fixed = file.read(256)
        try:
            count, records = int(fixed[252:256]), int(fixed[236:244].strip(b"\0 "))
            seconds = float(fixed[244:252].strip(b"\0 "))
            table = file.read(256 * max(count, 0))

            def column(offset: int, width: int) -> list[str]:
                starts = range(offset * count, (offset + width) * count, width)
                return [table[at : at + width].strip().decode("latin1") for at in starts]

            samples = [int(text.strip("\0 ")) for text in column(216, 8)]
        except ValueError:
            raise DataError("its header is not that of an EDF file. Export it again") from None
    signals = list(map(_Signal, column(0, 16), column(96, 8), samples))
    limits.check_size(count - 1, 0)
    offsets = np.cumsum([0, *samples]) * (3 if fixed[0] == 255 else 2)
    start = 256 * (count + 1)
    held = (path.stat().st_size - start) // max(int(offsets[-1]), 1)
    if held < max(records, 1):
        raise DataError(f"it is truncated: {held} of {records} data records. Copy it again")

    notes = [i for i, signal in enumerate(signals) if signal.label[1:] == "DF Annotations"]
    kept = [signal for i, signal in enumerate(signals) if i not in notes]
    if fixed[195:197] != b"+D" or not notes:
        return _Header(kept, seconds, None)
    body = np.memmap(path, np.uint8, "r", start, (held, int(offsets[-1])))
    return _Header(kept, seconds, np.hstack([body[:, offsets[i] : offsets[i + 1]] for i in notes]))
