"""Applying a run's model to new recordings."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core import CohortAnalysis, DataError, Preprocessor, Recording, SpecError, warn
from .. import fitted
from ..cache import Cache
from ..discovery import derived_from
from ..faults import screened
from ..notes import by_note
from ..pool import each, share_cores
from ..reading import check, refuse_if_none_left
from ..spec import RunSpec, load_spec, suggest_source
from ..table import KEYS, Table
from ..validation import get
from ..worker import Plan, measure_recording
from .model import load_model


class Prediction(NamedTuple):
    recording: str
    predicted: str | None
    """None if the recording was refused; `reason` then says why."""
    probabilities: dict[str, float]
    features: dict[tuple[str, ...], float]
    """What the model was given, by measure, band, level, site, site2 and statistic."""
    reason: str = ""


def predict(
    folder: str | os.PathLike[str],
    *recordings: Any,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Prediction]:
    """Classify recordings (paths, or MNE objects) with the model of the run in `folder`."""
    stored = load_model(Path(folder))
    about = stored.about
    if about["simulated"]:
        warn("this model was trained on simulated recordings, and says nothing about a person")
    sources = [_source(given, about["reading"]) for given in recordings]
    if not sources:
        raise SpecError("give at least one recording")
    spec = load_spec({**about["spec"], "source": sources[0]})
    entries = [
        replace(
            entry,
            load=partial(
                _as_in_training, entry.load, about, spec.model_copy(update={"source": None})
            ),
        )
        for source in sources
        for entry in source.entries()
    ]
    workers, threads = share_cores(jobs, len(entries))
    fits = {
        at: fitted.load_fit(Path(folder) / fitted.FILE, measure, spec.preprocess)
        for at, measure in enumerate(spec.measures)
        if isinstance(measure, CohortAnalysis)
    }
    plan = replace(Plan.of(spec, Cache(None), threads), fits=fits)
    measured = each(partial(measure_recording, plan=plan), entries, workers, "Measuring", progress)

    table, keys = Table(spec.measures, entries, measured), [tuple(key) for key in about["features"]]
    known = {
        key: at for at, key in enumerate(table.variables[KEYS].itertuples(index=False, name=None))
    }
    predictions = []
    for row, result in enumerate(measured):
        x = np.append(table.wide(row), np.nan)[[known.get(key, -1) for key in keys]]
        missing = int(np.isnan(x).sum())
        if not result.error and missing > len(x) / 2:
            result.error = DataError(
                "; ".join(["most of the model's features have no value", *result.notes])
            )
        if result.error:
            predictions.append(Prediction(result.name, None, {}, {}, str(result.error)))
            continue
        if missing:
            result.notes.append(
                f"{missing} of {len(x)} features have no value, and get the training median"
            )
        chances = dict(
            zip(about["classes"], stored.model.probabilities(x[None])[0].tolist(), strict=True)
        )
        best = max(chances, key=lambda name: chances[name])
        predictions.append(
            Prediction(result.name, best, chances, dict(zip(keys, x.tolist(), strict=True)))
        )
    refuse_if_none_left(measured)
    for line in by_note(
        {r.name: [f"refused: {r.error}"] if r.error else r.notes for r in measured}
    ):
        warn(line)
    return predictions


def _source(given: Any, reading: dict[str, Any]) -> Any:
    data = Path(given).absolute() if isinstance(given, str | os.PathLike) else given
    if not (table := suggest_source(data)):
        raise SpecError(f"{given} is no recording that an installed source reads. Check the path.")
    table |= reading if reading["plugin"] == table["plugin"] else {}
    return get(table.pop("plugin"), **table)


def _as_in_training(
    load: Callable[[], Recording], about: dict[str, Any], spec: RunSpec
) -> Recording:
    """The recording with the training's channels alone, at a rate that the training had."""
    recording = load()
    if lacking := [name for name in about["needed_channels"] if name not in recording.channels]:
        raise DataError(f"it lacks {', '.join(lacking)}, which the model needs")
    kept = np.isin(recording.channels, about["channels"])
    channels = tuple(np.array(recording.channels)[kept].tolist())
    recording = replace(recording, data=recording.data[kept], channels=channels)
    rates: Sequence[float] = about["rates"]
    own, trained = (
        check(
            recording.layout._replace(sfreq=rate),
            spec.preprocess,
            spec.epochs.seconds,
            spec.measures,
        )
        for rate in (recording.sfreq, rates[-1])
    )
    if recording.sfreq in rates or own.sfreq == trained.sfreq:
        return recording
    for step in filter(None, (kind.to_rate(rates[-1]) for kind in derived_from(Preprocessor))):
        warn(f"resampled from {recording.sfreq:g} Hz to the model's {rates[-1]:g} Hz")
        # Faults first: resampling would turn a flat stretch into what looks like signal.
        return step(screened(recording))
    raise DataError(f"its rate is {recording.sfreq:g} Hz, and the model needs {rates[-1]:g} Hz")
