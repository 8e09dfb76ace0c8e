"""From a file to a validated study."""

from .run_spec import (
    Classification,
    Epochs,
    Norms,
    Regions,
    RunSpec,
    SpecLike,
    Statistics,
    load_spec,
    suggest_source,
)

__all__ = [
    "Classification",
    "Epochs",
    "Norms",
    "Regions",
    "RunSpec",
    "SpecLike",
    "Statistics",
    "load_spec",
    "suggest_source",
]
