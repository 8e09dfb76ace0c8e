"""Reading one file through MNE."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from ...core import DataError, Recording
from ._edf import read_edf
from ._from_mne import to_recording


def read(path: Path, rename: Mapping[str, str], unit: str | None) -> Recording:
    try:
        if path.is_file() and path.stat().st_size == 0:
            raise DataError("the file is empty. Copy it again")
        if path.suffix.casefold() in (".edf", ".bdf"):
            raw, microvolts, skipped = read_edf(path, rename, unit)
            recording = to_recording(raw, rename, microvolts)
            return replace(recording, left_out=recording.left_out + tuple(skipped))
        return to_recording(_open(path), rename)
    except DataError as error:
        raise DataError(f"{path.name}: {error}") from None
    except Exception as error:  # MNE's readers raise nearly every type on a damaged file.
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise DataError(
            f"{path.name} cannot be read ({cause}). Check that it is whole, that the files it "
            "belongs with lie beside it, and that its ending matches its format"
        ) from None


def _open(path: Path) -> Any:
    name = path.name.casefold()
    if name.endswith(("epo.fif", "epo.fif.gz")):
        return mne.read_epochs(path, verbose="error")
    if name.endswith(".data"):
        return mne.io.read_raw_nicolet(path, "eeg", verbose="error")
    try:
        return mne.io.read_raw(path, verbose="error")
    except TypeError:
        if not name.endswith(".set"):
            raise
        return mne.read_epochs_eeglab(path, verbose="error")
