"""From a file to a validated study."""

from .run_spec import RunSpec, SpecLike, load_spec, suggest_source
from .sections import Classification, Epochs, Norms, Regions, Regression, Selection, Statistics

__all__ = [
    "Classification",
    "Epochs",
    "Norms",
    "Regions",
    "Regression",
    "RunSpec",
    "Selection",
    "SpecLike",
    "Statistics",
    "load_spec",
    "suggest_source",
]
