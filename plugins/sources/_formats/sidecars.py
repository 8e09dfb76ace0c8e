"""What BIDS says about a recording in the files beside and above it."""

import json
from dataclasses import replace
from pathlib import Path

from ....core import Annotation, DataError, limits, read_text
from .._channels.units import in_microvolts
from .._cohort.file_names import stem
from .._cohort.spreadsheet import read_table
from .contents import Contents

_TYPES = {"EEG": "eeg", "ECG": "ecg", "EOG": "eog", "HEOG": "eog", "VEOG": "eog"}
_SILENT = ("", "MISC", "OTHER", "UNKNOWN", "REF")


def entities(path: Path) -> dict[str, str]:
    """The subject, session, task and so on that a file's name gives."""
    from mne_bids import get_entities_from_fname

    found = get_entities_from_fname(path.name, on_error="ignore", verbose="error")
    return {key: value for key, value in found.items() if value}


def is_bids(path: Path) -> bool:
    return path.name.startswith("sub-") and stem(path).endswith("_eeg")


def _inherited(path: Path, suffix: str) -> list[Path]:
    """The sidecars that apply, from the most general to the most specific.

    MNE-BIDS searches with the folder as a pattern, and so finds none where that has brackets.
    """
    own, found = entities(path).items(), list[Path]()
    for folder in path.parents[:4]:
        fitting = [
            file
            for file in (*folder.glob(suffix), *folder.glob(f"[!.]*_{suffix}"))
            if ("-" in file.name or file.name == suffix) and entities(file).items() <= own
        ]
        found[:0] = sorted(fitting, key=lambda file: (len(entities(file)), file))
        if not (folder.name == "eeg" or folder.name.startswith(("sub-", "ses-"))):
            break
    return found


def _rows(path: Path, suffix: str) -> list[dict[str, str]]:
    for file in _inherited(path, suffix)[-1:]:
        columns, rows = read_table(file, may_be_empty=True)
        return [dict(zip(map(str.casefold, columns), row, strict=True)) for row in rows]
    return []


def with_sidecars(contents: Contents, path: Path) -> Contents:
    """Channel types, bad channels, missing units, events and the mains frequency."""
    if not is_bids(path):
        return contents
    listed = {row.get("name"): row for row in _rows(path, "channels.tsv")}
    rows = {label: listed[label] for label in contents.types if label in listed}
    kinds = {label: row.get("type", "").upper() for label, row in rows.items()}
    units = {
        label: contents.factors.get(label, 1) * factor
        for label in contents.unitless
        if (factor := in_microvolts(rows.get(label, {}).get("units", "")))
    }
    # Some converters call every channel MISC, which then says nothing.
    silent = _SILENT[: 1 if "EEG" in kinds.values() else None]
    return replace(
        contents,
        types={
            **contents.types,
            **{label: _TYPES.get(k, "misc") for label, k in kinds.items() if k not in silent},
        },
        factors={**contents.factors, **units},
        unitless=[label for label in contents.unitless if label not in units],
        bad=[*contents.bad, *(k for k, r in rows.items() if r.get("status", "").lower() == "bad")],
        annotations=_with_events(contents, path),
        mains=_mains(path) or contents.mains,
    )


def _with_events(contents: Contents, path: Path) -> list[Annotation]:
    try:
        events = [
            Annotation(float(row["onset"]), float(row.get("duration") or 0), text)
            for row in _rows(path, "events.tsv")
            if row["onset"] and (text := row.get("trial_type") or row.get("value"))
        ]
    except (KeyError, ValueError):
        raise DataError("its events.tsv needs an onset in seconds in each row. Mend it") from None
    return sorted({*contents.annotations, *events})


def _mains(path: Path) -> float:
    for file in reversed(_inherited(path, "eeg.json")):
        try:
            stated = json.loads(read_text(file, limits.SPEC_BYTES)).get("PowerLineFrequency")
        except (ValueError, AttributeError) as error:
            raise DataError(
                f"its sidecar {file.name} is not valid JSON ({error}). Mend it"
            ) from None
        if stated in (50, 60, "50", "60"):
            return float(stated)
    return 0
