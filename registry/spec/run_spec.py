"""The run spec: what a study does, validated whole before any recording is read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from ...core import (
    BANDS,
    Augmentation,
    Band,
    Classifier,
    CohortAnalysis,
    EpochFilter,
    Label,
    Measure,
    NormativeStep,
    Parameters,
    Preprocessor,
    Reliability,
    Scores,
    Selector,
    Several,
    Source,
    SpecError,
    StatisticalTest,
    Strata,
    SubjectDistance,
    Transform,
    Validation,
)
from ...core.results import Level
from ..catalogue.building import explain, in_scope
from ..catalogue.discovery import derived_from
from .result_names import measure_names
from .spec_file import check_extent, parse
from .sweeps import expand_measures

Edges = dict[str, tuple[float, float]]


class Epochs(Parameters):
    """How recordings are cut."""

    seconds: float = Field(5, gt=0, le=1e6, description="The length of an epoch.")


class Regions(Parameters):
    """The sets of channels that values are averaged over."""

    standard: bool = Field(True, description="The seven regions of the 10-20 system.")
    hemispheres: bool = Field(False, description="Left and right, without the midline.")
    custom: dict[str, Several[str]] = Field({}, description="Your own: a name, and its channels.")


class Statistics(Parameters):
    """How groups are compared."""

    test: Several[StatisticalTest] = Field(min_length=1, description="One test, or a list.")
    groups: Several[Label] | None = Field(
        None, min_length=2, description="The groups to compare; the first is the reference."
    )
    alpha: float = Field(0.05, gt=0, lt=1, description="The false discovery rate of a finding.")
    classifiers: Several[Classifier] = Field(
        default_factory=lambda: tuple(c() for c in derived_from(Classifier) if c.routine),
        description="Scored on each variable alone, in-sample and leaving one subject out.",
    )


def _usual(
    base: type[NormativeStep] | type[Validation], description: str, several: bool = False
) -> Any:
    """A field whose default is whichever method of that sort declares itself the usual one."""

    def names() -> Any:
        found = [method.name for method in derived_from(base) if getattr(method, "usual", False)]
        return found if several else next(iter(found), None)

    return Field(default_factory=names, description=description)


class Classification(Parameters):
    """How subjects are classified, and how that is tested."""

    classes: tuple[Several[Label], ...] | None = Field(
        None, min_length=2, description="The first is the reference; a nested list merges groups."
    )
    selectors: Several[Selector] = Field((), description="Without one, all features are used.")
    keep_all: bool = Field(False, description="Beside the selectors, try all the features too.")
    classifiers: Several[Classifier] = Field(min_length=1, description="Those to choose among.")
    validation: Validation = _usual(Validation, "How subjects are held back.")
    levels: Several[Level] | None = Field(None, min_length=1, description="Use only these levels.")
    permutations: int = Field(0, ge=0, le=10**5, description="Shuffles of the labels, for a p.")

    @field_validator("classes")
    @classmethod
    def _disjoint(cls, classes: Any) -> Any:
        groups = [group.casefold() for own in classes or () for group in own]
        if len(set(groups)) < len(groups) or not all(classes or ()):
            raise SpecError("each class needs a group, and no group may be in two")
        return classes


class Norms(Parameters):
    """How a normative database is built."""

    groups: Several[Label] | None = Field(None, min_length=1, description="The healthy ones.")
    reliability: Several[Reliability] = _usual(Reliability, "Reported, per variable.", several=True)
    virtual: Several[Augmentation] = _usual(Augmentation, "For reliability alone.", several=True)
    transform: Transform = _usual(Transform, "Applied to the variables that are always positive.")
    normality: StatisticalTest = Field(  # type: ignore[assignment]
        default_factory=lambda: next(
            (t.name for t in derived_from(StatisticalTest) if t.for_norms), None
        )
    )
    filter: EpochFilter = _usual(EpochFilter, "Drops epochs until every variable is normal.")
    distance: SubjectDistance = _usual(SubjectDistance, "Between two subjects.")
    strata: Strata = _usual(Strata, "Divides the subjects into clusters.")
    scores: Scores = _usual(Scores, "How unusual each variable is.")
    false_alarms: float = Field(0.08, gt=0, le=0.5, description="Healthy people's share outside.")


class RunSpec(Parameters):
    """A study."""

    seed: int = Field(0, ge=0, lt=2**32, description="The same seed gives the same numbers.")
    source: Source
    preprocess: tuple[Preprocessor, ...] = Field((), description="Steps, in order.")
    epochs: Epochs = Epochs()
    bands: Edges = Field({}, description="Bands to add or redefine: a name, and [low, high] in Hz.")
    regions: Regions = Regions()
    measures: tuple[Measure, ...] = Field(min_length=1)
    statistics: Statistics | None = None
    classification: Classification | None = None
    norms: Norms | None = Field(None, description="For `eegplug norms build`.")

    @model_validator(mode="wrap")
    @classmethod
    def _with_its_bands(cls, given: Any, handler: ModelWrapValidatorHandler[Any]) -> Any:
        try:
            own = TypeAdapter(Edges).validate_python(given["bands"])
        except (KeyError, TypeError, ValidationError):
            own = {}  # A wrong table is reported with its field.
        with in_scope(bands={**BANDS, **own}):
            return handler(given)

    @property
    def told_groups(self) -> str:
        """The first measure whose values depend on the subjects' groups, if there is one."""
        told = (m for m in self.measures if isinstance(m, CohortAnalysis) and m.uses_groups)
        return next((measure.label or measure.name for measure in told), "")

    @model_validator(mode="after")
    def _classifies_honestly(self) -> Self:
        if self.told_groups and (
            self.classification or (self.statistics and self.statistics.classifiers)
        ):
            raise SpecError(
                f"{self.told_groups} is fitted to each group, so a subject's values depend on "
                "their label and any accuracy would be inflated. Fit it to all recordings "
                "together, or remove [classification] and put classifiers = [] under [statistics]"
            )
        return self

    @field_validator("bands")
    @classmethod
    def _ordered_bands(cls, bands: Edges) -> Edges:
        for name, (low, high) in bands.items():
            Band(name=name, low=low, high=high)
        return bands

    @field_validator("source", mode="before")
    @classmethod
    def _objects_as_source(cls, given: Any) -> Any:
        if isinstance(given, str | Source) or (isinstance(given, Mapping) and "plugin" in given):
            return given
        return suggest_source(given) or given

    @field_validator("measures", mode="before")
    @classmethod
    def _swept(cls, given: Any) -> Any:
        return expand_measures(given)

    @field_validator("measures")
    @classmethod
    def _distinct_names(cls, measures: tuple[Measure, ...]) -> tuple[Measure, ...]:
        measure_names(measures)
        return measures


SpecLike = RunSpec | Mapping[str, Any] | str | os.PathLike[str]


def suggest_source(data: object) -> dict[str, Any] | None:
    """The [source] table of the first plugin that can read `data`."""
    for source in sorted(derived_from(Source), key=lambda source: -source.priority):
        if (parameters := source.suggest(data)) is not None:
            return {"plugin": source.name, **parameters}
    return None


def load_spec(spec: SpecLike) -> RunSpec:
    """Validate a TOML, YAML or JSON file, or a dict. SpecError lists every fault."""
    if isinstance(spec, RunSpec):
        return spec
    if isinstance(spec, Mapping):
        title, folder, given = "the spec", Path(), spec
    else:
        title, folder, given = str(spec), Path(spec).parent, parse(Path(spec))
    try:
        check_extent(given)
    except SpecError as error:
        raise SpecError(f"{title}: {error}.") from None
    try:
        with in_scope(folder=folder):
            return RunSpec.model_validate(given)
    except ValidationError as error:
        faults = "".join(f"\n  {line}" for line in explain(error, given)[:50])
        raise SpecError(f"{title} is not valid:{faults}") from None
