"""The interfaces that methods implement, and the data that they pass."""

from .cohort import Arrays, Clustering, CohortAnalysis, Exhibit
from .errors import DataError, EegplugError, EegplugWarning, SpecError, unknown, warn
from .hooks import hookimpl
from .learning import Classifier, Selector, Validation
from .measures import (
    Analysis,
    Chronnectomic,
    Connectivity,
    Distance,
    Feature,
    Measure,
    Spectrum,
    StateDynamics,
    Surrogate,
)
from .method import Method
from .montage import CHANNELS, REGIONS, Place, channel_name, channel_order, electrode
from .parameters import BANDS, Band, Parameters, Several, SpecPath
from .recording import Array, Entry, Layout, Recording, Signal, Windows
from .results import BROADBAND, Outcome, Predictions, Values, mean_defined, mean_over_epochs
from .steps import Preprocessor, Preset, Source, StatisticalTest
from .text import read_text

__all__ = [
    "BANDS",
    "BROADBAND",
    "CHANNELS",
    "REGIONS",
    "Analysis",
    "Array",
    "Arrays",
    "Band",
    "Chronnectomic",
    "Classifier",
    "Clustering",
    "CohortAnalysis",
    "Connectivity",
    "DataError",
    "Distance",
    "EegplugError",
    "EegplugWarning",
    "Entry",
    "Exhibit",
    "Feature",
    "Layout",
    "Measure",
    "Method",
    "Outcome",
    "Parameters",
    "Place",
    "Predictions",
    "Preprocessor",
    "Preset",
    "Recording",
    "Selector",
    "Several",
    "Signal",
    "Source",
    "SpecError",
    "SpecPath",
    "Spectrum",
    "StateDynamics",
    "StatisticalTest",
    "Surrogate",
    "Validation",
    "Values",
    "Windows",
    "channel_name",
    "channel_order",
    "electrode",
    "hookimpl",
    "mean_defined",
    "mean_over_epochs",
    "read_text",
    "unknown",
    "warn",
]
