"""Applying a run's model to new recordings."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core import CohortAnalysis, DataError, warn
from .classification.model import load_model
from .execution.cache import Cache
from .execution.kept_warnings import by_note
from .execution.pool import Pool
from .measuring import stored_fit
from .measuring.loading import refuse_if_none_left
from .measuring.new_recordings import matched
from .measuring.worker import Plan, measure_all
from .study.table import KEYS, Table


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
    if about.get("harmonised"):
        warn(
            "this model was trained on harmonised values, and new recordings are not harmonised: "
            "whatever sets their centre apart shifts the probabilities"
        )
    spec, entries = matched(about, recordings)
    pool = Pool(jobs, progress)
    fits = {
        at: stored_fit.load_fit(Path(folder) / stored_fit.FILE, measure, spec.preprocess)
        for at, measure in enumerate(spec.measures)
        if isinstance(measure, CohortAnalysis)
    }
    plan = replace(Plan.of(spec, Cache(None), pool.threads(len(entries))), fits=fits)
    measured = measure_all(plan, entries, pool)

    table, keys = (
        Table.of_results(spec.measures, entries, measured),
        [tuple(key) for key in about["features"]],
    )
    known = {
        key: at for at, key in enumerate(table.variables[KEYS].itertuples(index=False, name=None))
    }
    furthest = np.linalg.norm(about["training"]["z"], axis=1).max()
    predictions = []
    for row, result in enumerate(measured):
        x = np.append(table.values[row], np.nan)[[known.get(key, -1) for key in keys]]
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
        if np.linalg.norm(stored.model.scaling(x)) > 2 * furthest:
            result.notes.append(
                "it is unlike every training recording, so its probabilities mean little"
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
