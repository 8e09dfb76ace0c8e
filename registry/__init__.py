"""Finds plugins, validates run specs against them, runs them and stores the results."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .discovery import methods, problems
from .validation import get

if TYPE_CHECKING:
    from .classification.prediction import predict
    from .conformance import check
    from .results import Results, load_results
    from .runner import run
    from .schema import json_schema
    from .spec import RunSpec, load_spec
    from .starter import starter_spec
    from .survey import validate

__all__ = [
    "Results",
    "RunSpec",
    "check",
    "get",
    "json_schema",
    "load_results",
    "load_spec",
    "methods",
    "predict",
    "problems",
    "run",
    "starter_spec",
    "validate",
]

# Imported on first use, so that listing methods needs neither pandas nor hypothesis.
_MODULES = {
    "Results": "results",
    "RunSpec": "spec",
    "check": "conformance",
    "json_schema": "schema",
    "load_results": "results",
    "load_spec": "spec",
    "predict": "classification.prediction",
    "run": "runner",
    "starter_spec": "starter",
    "validate": "survey",
}


def __getattr__(name: str) -> Any:
    if name == "norms":
        return import_module(".norms", __name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
