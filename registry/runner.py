"""A whole run: source, measures, one table, statistics, report."""

import os
import platform
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..core import EegplugError, Entry, SpecError, warn
from . import covariates, fitted
from .cache import Cache
from .cohort import cohort_analyses, exhibits, fit_cohort
from .demographics import demographics
from .describe import describe, methods_in
from .discovery import catalogue
from .fingerprints import LIBRARIES
from .notes import kept_and_shown
from .pool import Pool
from .quality import confounds, quality_table, warn_of
from .reading import refuse_if_none_left
from .results import FILES, FORMAT_VERSION, Results, writers
from .spec import RunSpec, SpecLike, load_spec
from .statistics import compare_groups
from .storage import Folder
from .subjects import compared_groups, is_under, subjects_of
from .table import Table
from .worker import Measured, Plan, measure_all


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


def list_entries(spec: RunSpec) -> Sequence[Entry]:
    entries = spec.source.entries()
    counts = Counter(entry.recording for entry in entries)
    if not counts:
        raise SpecError(f"the source {spec.source.name} has no recordings. Check its parameters.")
    if twice := [name for name, count in counts.items() if count > 1]:
        raise SpecError(f"two recordings are called {twice[0]!r}. Rename one.")
    return entries


def warn_if_circular(spec: RunSpec) -> None:
    if spec.statistics and spec.told_groups:
        warn(
            f"{spec.told_groups} is fitted to each group, so its values depend on the labels that "
            "are tested: its p-values and AUCs describe, and are no evidence"
        )


def check_against_subjects(spec: RunSpec, entries: Sequence[Entry]) -> list[str]:
    """Refuse what the participants table rules out, before anything is read. Gives the groups."""
    order = compared_groups(spec.statistics, entries)
    for test in spec.statistics.test if spec.statistics else ():
        for name in test.columns():
            covariates.coded(entries, name)
        for word in test.conditions() or ():
            if not any(is_under(entry.recording, word) for entry in entries):
                raise SpecError(
                    f"{test.name}: no recording's name has the word {word!r}. Check it."
                )
    if spec.classification:
        from .classification.problem import pose

        pose(
            spec.classification,
            list({entry.subject: entry for entry in entries}.values()),
            spec.seed,
        )
    warn_if_circular(spec)
    return order


def _run(spec: RunSpec, folder: Folder | None, pool: Pool, notes: list[str]) -> Results:
    entries = list_entries(spec)
    order = check_against_subjects(spec, entries)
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
        quality = quality_table(entries, measured, spec.source.simulated)
        for confound in confounds(quality):
            warn(confound)

        table = Table(spec.measures, entries, measured)
        subjects = subjects_of(table, measured, order)
        statistics = (
            compare_groups(subjects, spec.statistics, spec.seed) if spec.statistics else None
        )
        record = _record(spec, entries, measured)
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
            folder.publish(writers(results, report | _learnt(spec, plan, measured, classified)))
    return results


def _learnt(
    spec: RunSpec, plan: Plan, measured: Sequence[Measured], classified: Any
) -> dict[str, bytes]:
    """The files that let a later run, or `predict`, apply what this one learnt."""
    files = {}
    if fits := [
        (one, plan.fits[at]) for at, one in cohort_analyses(plan).items() if at in plan.fits
    ]:
        files[fitted.FILE] = fitted.packed(fits, spec.preprocess, spec.source.simulated)
    if classified:
        from .classification.model import model_files

        layouts = [result.as_read for result in measured if result.as_read and not result.error]
        files |= model_files(spec, classified, layouts, files.get(fitted.FILE))
    return files


def _record(
    spec: RunSpec, entries: Sequence[Entry], measured: Sequence[Measured]
) -> dict[str, Any]:
    installed = catalogue().installed
    used = [installed[method.name] for method in methods_in(spec) if method.name in installed]
    computed = sum(result.computed for result in measured)
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "simulated": spec.source.simulated,
        "tables": [
            "measures",
            "quality",
            "demographics",
            *(["statistics"] if spec.statistics else []),
        ],
        "spec": describe(spec),
        "plugins": {each.method.name: each.package for each in used},
        "versions": {
            "python": platform.python_version(),
            **{package: version(package) for package in ("eegplug", *LIBRARIES, "pandas")},
            **{each.package: each.version for each in used},
        },
        "inputs": {
            entry.recording: {"path": describe(entry.path), **result.hashes}
            for entry, result in zip(entries, measured, strict=True)
        },
        "measurements": {
            "computed": computed,
            "reused": sum(len(result.measurements) for result in measured) - computed,
        },
        "failures": sorted({failure for result in measured for failure in result.failures}),
    }
