"""Who is classified, on what, and in which folds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core import Entry, SpecError, unknown
from ..spec import Classification
from ..study import covariates
from ..study.subjects import group_order

FEWEST = 4
"""In each class of a training set: enough for the inner folds, and a calibration within them."""


class Problem(NamedTuple):
    classes: list[str]
    rows: Any
    """The subjects who are in a class."""
    y: Any
    column: list[str]
    """What the validation needs to know of each of them."""


def pose(settings: Classification, subjects: Sequence[Entry], seed: int) -> Problem:
    """SpecError, with the fix, if these subjects cannot be classified so."""
    present = group_order([entry.group for entry in subjects])
    if len(present) < 2:
        raise SpecError(
            f"[classification] needs two groups, and the source gives {len(present)}. Name the "
            "participants table and its group column under [source], or remove [classification]."
        )
    merged = settings.classes or [(group,) for group in present]
    for classifier in settings.classifiers:
        if classifier.two_classes_only and len(merged) > 2:
            raise SpecError(f"{classifier.name} parts two classes only. Remove it, or merge some.")
    class_of = {group.casefold(): label for label, own in enumerate(merged) for group in own}
    for group in (group for own in merged for group in own):
        if group.casefold() not in map(str.casefold, present):
            raise SpecError(f"classification.classes: {unknown('group', group, present)}")
    rows = np.flatnonzero([entry.group.casefold() in class_of for entry in subjects])
    chosen = [subjects[row] for row in rows.tolist()]
    name = settings.validation.column()
    problem = Problem(
        ["+".join(own) for own in merged],
        rows,
        np.array([class_of[entry.group.casefold()] for entry in chosen]),
        covariates.column(chosen, name) if name else [],
    )
    sizes = ", ".join(
        f"{c} {n}" for c, n in zip(problem.classes, np.bincount(problem.y), strict=True)
    )
    try:
        folds = settings.validation.folds(problem.y, problem.column, seed)
    except SpecError as error:
        raise SpecError(f"classification.validation: {error}. Subjects: {sizes}.") from None
    if fewest_training(folds, problem.y) < FEWEST:
        raise SpecError(
            f"a class is too small: every training set needs {FEWEST} of each (subjects: {sizes}). "
            "Merge the class or leave it out, under classification.classes."
        )
    return problem


def splits(folds: Any) -> list[tuple[int, Any]]:
    """Each fold's repeat, and a mask of the subjects that it tests."""
    return [(at, own == fold) for at, own in enumerate(folds) for fold in np.unique(own[own >= 0])]


def fewest_training(folds: Any, y: Any) -> int:
    return min(int(np.bincount(y[~test], minlength=y.max() + 1).min()) for _, test in splits(folds))
