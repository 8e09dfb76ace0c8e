"""The normative database: build it, add to it, validate it, and compare people against it."""

from .comparing import Comparison, Deviation
from .database import Database, Validated, load
from .operations import add, build, compare, validate

__all__ = [
    "Comparison",
    "Database",
    "Deviation",
    "Validated",
    "add",
    "build",
    "compare",
    "load",
    "validate",
]
