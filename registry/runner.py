"""A whole run: source, measures, one table, statistics, report."""

import os
import platform
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..core import Entry, SpecError, warn
from . import fitted
from .cache import Cache
from .cohort import cohort_analyses, exhibits, fit_cohort
from .describe import describe, methods_in
from .discovery import catalogue
from .fingerprints import LIBRARIES
from .notes import collected
from .pool import each, share_cores
from .quality import quality_table, warn_of
from .reading import refuse_if_none_left
from .results import FILES, FORMAT_VERSION, Results, writers
from .spec import RunSpec, SpecLike, load_spec
from .statistics import compare_groups
from .storage import Folder
from .subjects import compared_groups, subjects_of
from .table import Table
from .worker import Measured, Plan, measure_recording


def run(
    spec: SpecLike,
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    progress: bool = False,
) -> Results:
    """Run a study, on `jobs` cores or on all.

    With `out`, the tables and the report are written there, and a later run reuses every value
    whose input, parameters and code are unchanged. Without it, nothing is written.
    """
    notes: list[str] = []
    try:
        with collected(notes):
            return _run(load_spec(spec), Folder(Path(out)) if out else None, jobs, progress, notes)
    finally:
        for note in notes:
            warn(note)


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


def _run(
    spec: RunSpec, folder: Folder | None, jobs: int | None, progress: bool, notes: list[str]
) -> Results:
    entries = list_entries(spec)
    order = compared_groups(spec.statistics, entries)
    warn_if_circular(spec)
    workers, threads = share_cores(jobs, len(entries))
    with folder.claimed(FILES) if folder else nullcontext():
        plan = Plan.of(spec, Cache(folder.cache.absolute() if folder else None), threads)
        fits = fit_cohort(
            plan, entries, lambda job: each(job, entries, workers, "Fitting", progress)
        )
        plan = replace(plan, fits=fits)
        measured = each(
            partial(measure_recording, plan=plan), entries, workers, "Measuring", progress
        )
        refuse_if_none_left(measured)
        warn_of(measured)

        table = Table(spec.measures, entries, measured)
        subjects = subjects_of(table, measured, order)
        statistics = None
        if spec.statistics:
            statistics = compare_groups(subjects, spec.statistics, spec.seed)
        shown = exhibits(plan, entries, measured) if folder else {}
        results = Results(
            table.tidy(),
            statistics,
            quality_table(entries, measured, spec.source.simulated),
            _record(spec, entries, measured) | {"warnings": list(notes)},
            folder.path if folder else None,
        )
        if folder:
            from .report import render

            files = writers(results, render(spec, results, subjects, shown, workers, progress))
            if learnt := [
                (one, fits[at]) for at, one in cohort_analyses(plan).items() if at in fits
            ]:
                content = fitted.packed(learnt, spec.preprocess, spec.source.simulated)
                files[fitted.FILE] = lambda path: path.write_bytes(content)
            folder.publish(files)
    return results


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
        "tables": ["measures", "quality", *(["statistics"] if spec.statistics else [])],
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
