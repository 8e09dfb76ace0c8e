"""Putting the page together."""

import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import pandas as pd
import tomli_w

from ...core import REGIONS, Array, Exhibit
from ..catalogue.plain_data import methods_in
from ..execution.kept_warnings import span
from ..execution.output_folder import FIGURES
from ..execution.pool import Pool
from ..measuring.regions import atlas_of, atlas_regions
from ..results.files import REPORT, Results
from ..spec import RunSpec
from ..spec.result_names import measure_names
from ..study.covariates import age_and_sex
from ..study.quality import confounds
from ..study.statistics import LEADING, named_tests
from ..study.subjects import Subjects
from ..study.table import KEYS
from . import findings, tables
from .canvas import Drawing, drawn, embedded, template
from .classification import classification_part
from .cleaning import cleaning_drawings, cleaning_table
from .exhibits import exhibit_drawings
from .figures import Figures
from .methods_text import Account
from .sweeps import sweep_drawings

MOST_FIGURES = 72
FULLY_DRAWN = 6


@dataclass
class Section:
    """One measure's statistic, over all its parameter values."""

    title: str
    words: str
    summary: str
    shown: str
    table: tables.Grid
    smallest_p: float
    figures: Iterable[Drawing]
    drawings: list[Drawing] = field(default_factory=list)


def render(
    spec: RunSpec,
    results: Results,
    subjects: Subjects,
    exhibits: Mapping[str, Sequence[Exhibit]],
    spectra: Sequence[Sequence[Array]],
    pool: Pool,
) -> dict[str, bytes]:
    """The page and each of its figures, by file name."""
    alpha = spec.statistics.alpha if spec.statistics else 0
    tests, checks = _tests_and_checks(spec, results, subjects)
    sections = _sections(spec, subjects, tests, alpha)
    atlas = atlas_of(spec.preprocess)
    fits = {title: list(exhibit_drawings(own, atlas)) for title, own in exhibits.items()}
    classifier = None
    if results.classification and results.predictions is not None:
        classifier = classification_part(results.classification, results.predictions, atlas)
    cleaning = list(cleaning_drawings(results.quality, spectra, subjects.order))
    _choose_drawings(sections)
    topics = [
        ("spectra", cleaning),
        ("classification", classifier.drawings if classifier else []),
        *fits.items(),
        *((section.title, section.drawings) for section in sections),
    ]
    drawings = [drawing for _, own in topics for drawing in own]
    images = pool.each(partial(drawn, simulated=results.record["simulated"]), drawings, "Drawing")

    assert results.demographics is not None
    used = results.quality[results.quality["status"] == "ok"]
    page = template("page").render(
        record=results.record,
        alpha=alpha,
        comparisons=findings.comparisons(
            tests, alpha, named_tests(spec.statistics) if spec.statistics else {}
        ),
        assumptions=tables.assumptions(checks, alpha),
        subjects=len(subjects.entries),
        used=used,
        seconds_used=span(used["seconds_used"]),
        excluded=len(results.quality) - len(used),
        cohort=tables.cohort(results.demographics),
        recordings=tables.recordings(results.quality),
        cleaning=cleaning,
        cleaned=cleaning_table(used),
        confounds=[*confounds(results.quality), *_unmatched(results.demographics, subjects)],
        account=Account(spec, results, subjects),
        fits=fits,
        classifier=classifier,
        sections=sections,
        anchors={section.title: f"m{index}" for index, section in enumerate(sections)},
        images=dict(zip(drawings, map(embedded, images), strict=True)),
        methods=[(method, inspect.cleandoc(method.__doc__ or "")) for method in methods_in(spec)],
        spec=tomli_w.dumps(_without_none(results.record["spec"])),
    )
    return {REPORT: page.encode(), **dict(zip(_file_names(topics), images, strict=True))}


def _file_names(topics: Sequence[tuple[str, Sequence[Drawing]]]) -> list[str]:
    """Numbered in the page's order. A user's text is cut down to what is safe in any path."""
    words = [
        re.sub(r"[^a-z0-9]+", "-", topic.lower()).strip("-")[:60]
        for topic, own in topics
        for _ in own
    ]
    return [f"{FIGURES}/{number:02}-{word}.svg" for number, word in enumerate(words, 1)]


def _unmatched(demographics: pd.DataFrame, subjects: Subjects) -> list[str]:
    rows = demographics[demographics["variable"].isin(age_and_sex(subjects.entries))]
    return [
        f"the groups differ in {row.variable} (p = {findings.p_value(row.p)}), which may explain "  # type: ignore[arg-type]
        "part of any difference that is not adjusted for it"
        for row in rows[rows["p"] < 0.05].drop_duplicates("variable").itertuples()
    ]


def _tests_and_checks(
    spec: RunSpec, results: Results, subjects: Subjects
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows that can be findings, and those that check assumptions; indexed by variable."""
    rows = results.statistics
    if rows is None or rows.empty:
        rows = subjects.variables[KEYS].head(0).reindex(columns=LEADING)
    variables = subjects.variables[[*KEYS, "family", "words"]].reset_index(names="variable")
    rows = rows.dropna(subset="p").merge(variables, on=KEYS).set_index("variable")
    named = named_tests(spec.statistics) if spec.statistics else {}
    is_check = rows["test"].isin([name for name, test in named.items() if test.assumption])
    return rows[~is_check], rows[is_check]


def _sections(
    spec: RunSpec, subjects: Subjects, tests: pd.DataFrame, alpha: float
) -> list[Section]:
    sections = []
    names = {str(name): name for name in measure_names(spec.measures).values()}
    atlas = atlas_of(spec.preprocess)
    regions = {**REGIONS, **atlas_regions(atlas), **spec.regions.custom}
    for (family, statistic), variables in subjects.variables.groupby(
        ["family", "statistic"], sort=False
    ):
        own = tests[tests.index.isin(variables.index)].sort_values("p", kind="stable")
        shown = (own if len(own) else variables)["measure"].iloc[0]
        variables = variables[variables["measure"] == shown]
        sections.append(
            Section(
                findings.titled(str(family), str(statistic)),
                findings.capital(findings.worded(variables["words"].iloc[0], str(statistic))),
                variables["summary"].iloc[0],
                "" if shown == family else shown,
                tables.strongest(own, alpha) if len(own) else tables.means(subjects, variables),
                own["p"].iloc[0] if len(own) else 1,
                chain(
                    sweep_drawings(own, names, alpha),
                    Figures(
                        subjects, variables, own[own["measure"] == shown], alpha, regions, atlas
                    ),
                ),
            )
        )
    return sections


def _choose_drawings(sections: list[Section]) -> None:
    """The strongest measures get all their figures; the rest take turns while there is room."""
    ranked = sorted(sections, key=lambda section: section.smallest_p)[:MOST_FIGURES]
    queue = [
        (turn * (rank >= FULLY_DRAWN), section, drawing)
        for rank, section in enumerate(ranked)
        for turn, drawing in enumerate(section.figures)
    ]
    chosen = sorted(queue, key=lambda item: item[0])[:MOST_FIGURES]
    for _, section, drawing in chosen:
        section.drawings.append(drawing)


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return ["none" if item is None else _without_none(item) for item in value]
    return value
