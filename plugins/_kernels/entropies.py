"""Entropies of distributions on the last axis. An empty bin adds nothing."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ...core import Array

Order = Annotated[float, Field(gt=0, le=10, description="The order; 1 gives the Shannon form.")]


def is_shannon(q: float) -> bool:
    """Whether q is so near 1 that the limit is more accurate than dividing by q − 1."""
    return abs(q - 1) < 1e-7


def shannon(p: Array) -> Array:
    return np.asarray(-(p * np.log(np.maximum(p, np.finfo(float).tiny))).sum(axis=-1))


def tsallis(p: Array, q: float) -> Array:
    return shannon(p) if is_shannon(q) else np.asarray((1 - (p**q).sum(axis=-1)) / (q - 1))


def renyi(p: Array, q: float) -> Array:
    return shannon(p) if is_shannon(q) else np.asarray(np.log((p**q).sum(axis=-1)) / (1 - q))
