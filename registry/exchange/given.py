"""The one recording that a user gives from Python, as a path or an MNE object."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core import Source, SpecError, TableSource
from ...core.calls import is_mne
from ..catalogue.building import get
from ..catalogue.discovery import find
from ..spec import suggest_source


def source_of(recording: Any, study_source: Any = None) -> Source:
    """A source of that recording alone, which reads it as the study's source reads its own."""
    if isinstance(recording, str | os.PathLike):
        recording = Path(recording).absolute()
        if not recording.exists():
            raise SpecError(f"{recording} does not exist. Check the path.")
    elif not is_mne(recording):
        raise SpecError(f"give a path, or an MNE Raw or Epochs, not a {type(recording).__name__}")
    table = suggest_source(recording)
    if not table or issubclass(kind := find(table.pop("plugin"), Source), TableSource):
        raise SpecError(f"{recording} is no recording that an installed source reads.")
    stated = dict(study_source) if isinstance(study_source, Source | Mapping) else {}
    options = {key: value for key, value in stated.items() if key in kind.reading_options}
    source: Source = get(kind.name, **table | options)
    if (count := len(source.entries())) != 1:
        raise SpecError(f"{recording} holds {count} recordings. Give one, or use `export`.")
    return source


def is_epochs(given: Any) -> bool:
    return is_mne(given) and hasattr(given, "drop_log")


def own_epoch_seconds(given: Any) -> float | None:
    """The length of the epochs, if it is cut into some already."""
    return len(given.times) / given.info["sfreq"] if is_epochs(given) else None
