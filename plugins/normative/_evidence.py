"""What the patterns share."""

from collections.abc import Sequence

import numpy as np

from ...core import BROADBAND, Array, Variable

NEARLY = 0.7
"""A site is named beside the worst one if its score is at least this share of that one's."""


def highest(scores: Array) -> Array:
    """Each row's highest value; NaN if it has none."""
    return np.asarray(np.fmax.reduce(scores, axis=1, initial=np.nan))


def leading(scores: Array, columns: Sequence[int]) -> list[int]:
    """The column with the highest score, and up to two that come near it."""
    best, *rest = (columns[at] for at in np.argsort(-scores[columns])[:3])
    return [best, *(at for at in rest if scores[at] >= NEARLY * scores[best])]


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def quantity(variable: Variable) -> str:
    words = (variable.words or variable.measure).removeprefix("log ").replace("_", " ")
    return words if variable.band == BROADBAND else f"{words} in {variable.band}"
