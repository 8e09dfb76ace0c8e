"""A whole run: source, measures, one table, statistics, report."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import EegplugError, warn
from .execution.cache import Cache
from .execution.kept_warnings import kept_and_shown
from .execution.output_folder import Folder
from .execution.pool import Pool
from .measuring import stored_fit
from .measuring.cohort_fit import cohort_analyses, exhibits, fit_cohort
from .measuring.loading import refuse_if_none_left
from .measuring.worker import Measured, Plan, measure_all
from .results.files import FILES, Results, writers
from .results.provenance import record_of
from .spec import RunSpec, SpecLike, load_spec
from .study.demographics import demographics
from .study.preflight import list_entries
from .study.quality import confounds, quality_table, warn_of
from .study.statistics import compare_groups
from .study.subjects import subjects_of
from .study.table import Table
from .validator import check_before_reading


def run(
    spec: SpecLike,
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    progress: bool = False,
    scheduler: Any = None,
) -> Results:
    """Run a study, on `jobs` cores or on all; or on the cluster at `scheduler`.

    With `out`, the tables and the report are written there, and a later run reuses every value
    whose input, parameters and code are unchanged. Without it, nothing is written.
    """
    with kept_and_shown() as notes:
        return _run(
            load_spec(spec),
            Folder(Path(out)) if out else None,
            Pool(jobs, progress, scheduler),
            notes,
        )


def _run(spec: RunSpec, folder: Folder | None, pool: Pool, notes: list[str]) -> Results:
    entries = list_entries(spec)
    order = check_before_reading(spec, entries)
    cache = Cache(folder.cache.absolute() if folder else None)
    with (
        folder.claimed(FILES) if folder else nullcontext(),
        pool.ready_for(spec, entries[0].path, cache.folder) as pool,
    ):
        plan = Plan.of(spec, cache, pool.threads(len(entries)))
        plan = replace(plan, fits=fit_cohort(plan, entries, pool))
        measured = measure_all(plan, entries, pool)
        refuse_if_none_left(measured)
        warn_of(measured)
        quality = quality_table(entries, measured, spec.source.is_simulated())
        for confound in confounds(quality):
            warn(confound)

        table = Table(spec.measures, entries, measured)
        subjects = subjects_of(table, measured, order)
        statistics = (
            compare_groups(subjects, spec.statistics, spec.seed) if spec.statistics else None
        )
        record = record_of(spec, entries, measured)
        classified = None
        if spec.classification:
            from .classification.evaluation import classify

            try:
                classified = classify(spec.classification, subjects, spec.seed, pool)
                record["tables"].append("predictions")
            except EegplugError as error:  # The measures and statistics are still worth having.
                warn(f"no classification: {error}")
                record["failures"].append(f"classification: {error}")
        shown = exhibits(plan, entries, measured) if folder else {}
        results = Results(
            table.tidy(),
            statistics,
            quality,
            record | {"warnings": list(notes)},
            folder.path if folder else None,
            demographics(subjects),
            classified.predictions if classified else None,
            classified.summary if classified else None,
        )
        if folder:
            from .report import render

            spectra = [result.spectra for result in measured]
            report = render(spec, results, subjects, shown, spectra, pool)
            folder.publish(
                writers(results, report | _model_files(spec, plan, measured, classified))
            )
    return results


def _model_files(
    spec: RunSpec, plan: Plan, measured: Sequence[Measured], classified: Any
) -> dict[str, bytes]:
    """The files that let a later run, or `predict`, apply what this one learnt."""
    files = {}
    if fits := [
        (one, plan.fits[at]) for at, one in cohort_analyses(plan).items() if at in plan.fits
    ]:
        files[stored_fit.FILE] = stored_fit.packed(
            fits, spec.preprocess, spec.source.is_simulated()
        )
    if classified:
        from .classification.model import model_files

        layouts = [result.as_read for result in measured if result.as_read and not result.error]
        files |= model_files(spec, classified, layouts, files.get(stored_fit.FILE))
    return files
