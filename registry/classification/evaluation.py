"""Testing the procedure on subjects that it has not seen."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core import Array, Harmoniser, SpecError
from ..catalogue.plain_data import describe
from ..execution.pool import Pool
from ..spec import Classification
from ..spec.result_names import method_names
from ..study import covariates
from ..study.harmonising import Harmonising
from ..study.subjects import Subjects
from ..study.table import KEYS
from .problem import Problem, pose, splits
from .procedure import ALL, Model, Pair, Procedure
from .scores import confusion, intervals, scores


class Fold(NamedTuple):
    best: Pair
    probabilities: dict[Pair, Array]
    columns: dict[str, Any]


@dataclass(frozen=True)
class Classified:
    summary: dict[str, Any]
    predictions: pd.DataFrame
    best: Pair
    model: Model
    """The procedure's result on all the subjects. No figure comes from it."""
    x: Array
    y: Any
    features: pd.DataFrame


class Material(NamedTuple):
    """What the procedure is trained and tested on."""

    x: Array
    problem: Problem
    harmonising: Harmonising | None = None

    def for_training(self, test: Any) -> tuple[Array, Any]:
        """The values as a fit without the tested subjects makes them, and who trains."""
        train = ~test & self.problem.trains
        return self.harmonising(self.x, train) if self.harmonising else self.x, train


def _fold(test: Any, procedure: Procedure, material: Material) -> Fold:
    x, train = material.for_training(test)
    best, models = procedure.fit(x[train], material.problem.y[train])
    found = {pair: model.probabilities(x[test]) for pair, model in models.items()}
    return Fold(best, found, {pair[0]: model.columns for pair, model in models.items()})


def _gathered(folds: Any, results: Sequence[Fold], pair: Pair | None = None) -> Array:
    """(repeats, tested subjects, classes), of one pair or of whichever each fold chose."""
    out = np.full((*folds.shape, next(iter(results[0].probabilities.values())).shape[1]), np.nan)
    for (repeat, test), result in zip(splits(folds), results, strict=True):
        out[repeat, test] = result.probabilities[pair or result.best]
    return out[:, _tested(folds)]


def _tested(folds: Any) -> Any:
    return (folds >= 0).all(axis=0)


def _shuffled(
    index: int, settings: Classification, procedure: Procedure, material: Material
) -> float:
    problem = material.problem
    rng, y = np.random.default_rng([procedure.seed, index]), problem.y.copy()
    # Within each site, where there are sites, so that their classes keep their sizes.
    strata = np.array([site.casefold() for site in problem.column] or [""] * len(y))
    for stratum in np.unique(strata):
        members = (strata == stratum) & problem.trains
        y[members] = rng.permutation(y[members])
    problem = problem._replace(y=y[problem.first_id])
    folds = problem.folds(settings.validation, procedure.seed)
    results = [
        _fold(test, procedure, material._replace(problem=problem)) for _, test in splits(folds)
    ]
    return scores(_gathered(folds, results), problem.y[_tested(folds)])["balanced_accuracy"]


def classify(
    settings: Classification,
    subjects: Subjects,
    seed: int,
    pool: Pool,
    same_person: Sequence[Sequence[str]] = (),
    harmoniser: Harmoniser | None = None,
) -> Classified:
    """`subjects` have their values as measured: harmonising is part of each fold."""
    problem = pose(settings, subjects.entries, seed, same_person)
    people, y = [subjects.entries[row] for row in problem.rows], problem.y
    wanted = subjects.variables["level"].isin(settings.levels or subjects.variables["level"])
    x, features = (
        subjects.values[problem.rows][:, wanted],
        subjects.variables.loc[wanted, KEYS],
    )
    if not np.isfinite(x).any():
        raise SpecError("no feature has a value at the levels that classification.levels names")
    selectors = method_names(settings.selectors)
    everything = {ALL: None} if settings.keep_all or not selectors else {}
    procedure = Procedure(
        {**everything, **selectors},
        method_names(settings.classifiers),
        settings.validation.inner_folds,
        seed,
    )
    harmonising = Harmonising.of(harmoniser, people, blind=True) if harmoniser else None
    material, folds = Material(x, problem, harmonising), problem.folds(settings.validation, seed)
    tests, tested = [test for _, test in splits(folds)], _tested(folds)
    results: list[Fold] = pool.each(
        partial(_fold, procedure=procedure, material=material), tests, "Classifying"
    )
    probabilities, truth = _gathered(folds, results), y[tested]

    chosen = Counter(result.best for result in results)
    summary: dict[str, Any] = {
        **scores(probabilities, truth),
        "intervals": intervals(probabilities, truth, seed),
        "classes": problem.classes,
        "subjects": np.bincount(y).tolist(),
        "features": len(features),
        "condition": subjects.condition,
        "validation": describe(settings.validation),
        "confusion": confusion(probabilities, truth).mean(axis=0).tolist(),
        "models": [
            {"selector": pair[0], "classifier": pair[1], "chosen": chosen[pair] / len(results)}
            | scores(_gathered(folds, results, pair), truth)
            for pair in sorted(results[0].probabilities)
        ],
        "selected": [row for name in selectors for row in _selected(name, results, features)],
        "baseline": None,
        "permutation": None,
    }
    if names := covariates.age_and_sex(people):
        plain = np.hstack([covariates.coded(people, name) for name in names])
        job = partial(
            _fold,
            procedure=replace(procedure, selectors={ALL: None}),
            material=Material(plain, problem),
        )
        baseline = scores(_gathered(folds, pool.each(job, tests, "Age and sex")), truth)
        summary["baseline"] = {"columns": names, **baseline}
    if settings.permutations:
        shuffle = partial(_shuffled, settings=settings, procedure=procedure, material=material)
        null = np.array(pool.each(shuffle, range(settings.permutations), "Shuffling labels"))
        p = (1 + (null >= summary["balanced_accuracy"] - 1e-12).sum()) / (1 + len(null))
        summary["permutation"] = {
            "permutations": len(null),
            "p": float(p),
            "mean": float(null.mean()),
        }

    x, train = material.for_training(np.zeros(len(y), bool))
    best, models = procedure.fit(x[train], y[train])
    summary["stored_model"] = {
        "selector": best[0],
        "classifier": best[1],
        "parameters": describe(models[best].parameters),
    }
    classes, mean = np.array(problem.classes), probabilities.mean(axis=0)
    predictions = pd.DataFrame(
        {
            "subject": np.array([entry.subject for entry in people])[tested],
            "group": np.array([entry.group for entry in people])[tested],
            "class": classes[truth],
            "predicted": classes[mean.argmax(axis=1)],
            "correct": (probabilities.argmax(axis=-1) == truth).mean(axis=0),
            **{f"probability_{name}": own for name, own in zip(classes, mean.T, strict=True)},
        }
    )
    return Classified(summary, predictions, best, models[best], x[train], y[train], features)


def _selected(
    selector: str, results: Sequence[Fold], features: pd.DataFrame
) -> list[dict[str, Any]]:
    """Every feature that the selector ever chose, with the share of the folds in which it did."""
    counts = Counter(int(column) for result in results for column in result.columns[selector])
    return [
        {
            "selector": selector,
            **dict(zip(KEYS, features.iloc[column], strict=True)),
            "share": count / len(results),
        }
        for column, count in counts.most_common()
    ]
