"""What MNE passes over in EDF and BDF files: units, mixed rates, gaps and missing records."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from ...core import DataError, warn
from ._labels import sort_labels

MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "microv": 1.0, "mv": 1e3, "milliv": 1e3, "v": 1e6}


class _Signal(NamedTuple):
    label: str
    unit: str
    samples: int


def read_edf(
    path: Path, rename: Mapping[str, str], unit: str | None
) -> tuple[Any, dict[str, float], list[str]]:
    """The Raw, each label's factor to microvolts, and the labels that were not read."""
    signals = _checked_header(path)
    eeg = sort_labels({signal.label: "eeg" for signal in signals}, rename).eeg
    rates = Counter(signal.samples for signal in signals if signal.label in eeg)
    # MNE would bring every channel to the highest rate in the file.
    skipped = [s.label for s in signals if rates and s.samples != rates.most_common(1)[0][0]]
    if odd := [label for label in skipped if label in eeg]:
        warn(f"left out, as their rate is not that of the other EEG channels: {', '.join(odd)}")
    raw = mne.io.read_raw(path, exclude=skipped, encoding="latin1", verbose="error")

    factors = {}
    read = [signal for signal in signals if signal.label not in skipped]
    for label, signal in zip(raw.ch_names, read, strict=True):
        # MNE takes any unit but these spellings for volts.
        applied = {"uV": 1.0, "µV": 1.0, "\x83\xcaV": 1.0, "mV": 1e3}.get(signal.unit, 1e6)
        spelt = re.sub("Âµ|Î¼|µ|\x83\xca", "u", signal.unit).casefold()
        stated = MICROVOLTS.get(re.sub("olts?$", "", spelt))
        if stated is None and unit is None and signal.label in eeg:
            warn(
                f"the unit is {repr(signal.unit) if signal.unit else 'blank'}, and is taken as "
                'microvolts. If it is not, put unit = "mV" or "V" under [source]'
            )
        factors[label] = (stated or MICROVOLTS[(unit or "uV").casefold()]) * 1e6 / applied
    return raw, factors, skipped


def _checked_header(path: Path) -> list[_Signal]:
    """The signals of a whole, continuous file. The patient's fields are never decoded."""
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
    offsets = np.cumsum([0, *samples]) * (3 if fixed[0] == 255 else 2)
    start = 256 * (count + 1)
    held = (path.stat().st_size - start) // max(int(offsets[-1]), 1)
    if held < max(records, 1):
        raise DataError(f"it is truncated: {held} of {records} data records. Copy it again")

    notes = [i for i, signal in enumerate(signals) if signal.label[1:] == "DF Annotations"]
    if fixed[195:197] == b"+D" and notes:
        body = np.memmap(path, np.uint8, "r", start, (held, int(offsets[-1])))
        stamps = body[[0, -1], offsets[notes[0]] : offsets[notes[0] + 1]]
        first, last = (float(stamp.tobytes().partition(b"\x14")[0]) for stamp in stamps)
        if last - first > (held - 1 + 1 / max(samples)) * seconds:
            raise DataError("it is EDF+D with gaps. Export each continuous part as its own file")
    return [signal for i, signal in enumerate(signals) if i not in notes]
