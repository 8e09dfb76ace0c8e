"""The whole procedure on one training set. It never sees a subject that it is tested on."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context
from sklearn.model_selection import ParameterGrid, StratifiedKFold

from ...core import Array, Classifier, Selector
from ..catalogue.plain_data import describe
from ..measuring.loading import blamed_on
from .features import Features

ALL = "all features"
Pair = tuple[str, str]
"""A selector's name, and a classifier's."""


class Scaling(NamedTuple):
    """Missing values become the training median, and then each feature is z-scored."""

    median: Array
    mean: Array
    sd: Array

    @classmethod
    def of(cls, x: Array) -> "Scaling":
        known = np.isfinite(x)
        median = np.median(x, axis=0)
        gaps = ~known.all(axis=0)
        median[gaps] = np.nanmedian(np.where(known[:, gaps].any(axis=0), x[:, gaps], 0), axis=0)
        filled = np.where(known, x, median)
        return cls(
            median, filled.mean(axis=0), np.where(np.ptp(filled, axis=0) > 0, filled.std(axis=0), 1)
        )

    def __call__(self, x: Array) -> Array:
        return np.asarray((np.where(np.isfinite(x), x, self.median) - self.mean) / self.sd)


class Model(NamedTuple):
    scaling: Scaling
    columns: Any
    parameters: Mapping[str, Any]
    estimator: Any

    def probabilities(self, x: Array) -> Array:
        return np.asarray(self.estimator.predict_proba(self.scaling(x)[:, self.columns]))


def _grid(classifier: Classifier) -> list[dict[str, Any]]:
    return list(ParameterGrid({key: list(values) for key, values in classifier.grid().items()}))


@contextmanager
def _fitting(classifier: Classifier) -> Iterator[None]:
    # A model that has not converged is judged by its predictions, like any other. Scaled features
    # are finite, and checking that again would take longer than many a fit.
    with (
        blamed_on(classifier.name),
        warnings.catch_warnings(action="ignore"),
        config_context(assume_finite=True, skip_parameter_validation=True),
    ):
        yield


def fit_classifier(
    classifier: Classifier, parameters: Mapping[str, Any], z: Array, y: Any, seed: int
) -> Any:
    with _fitting(classifier):
        return classifier.estimator(seed).set_params(**parameters).fit(z, y)


@dataclass(frozen=True)
class Procedure:
    selectors: Mapping[str, Selector | None]
    classifiers: Mapping[str, Classifier]
    inner_folds: int
    seed: int
    features: Features

    def _selections(self, z: Array, y: Any) -> dict[str, Any]:
        chosen = {}
        for name, selector in self.selectors.items():
            with blamed_on(name):
                fitted = selector and selector.estimator(self.seed).fit(z, y)
                chosen[name] = (
                    np.flatnonzero(fitted.get_support()) if fitted else np.arange(z.shape[1])
                )
        return chosen

    def fit(self, x: Array, y: Any) -> tuple[Pair, dict[Pair, Model]]:
        """Each selector with each classifier, tuned on inner folds; and which of them is best.

        Best is the lowest Brier score with the classes weighted equally. Unlike accuracy, that
        changes smoothly, so it seldom ties and chooses more steadily on few subjects.
        """
        candidates: Sequence[tuple[Pair, Any]] = [
            ((selector, name), parameters)
            for selector in self.selectors
            for name, classifier in self.classifiers.items()
            for parameters in _grid(classifier)
        ]
        losses, sizes = np.zeros(len(candidates)), np.bincount(y)
        folds = StratifiedKFold(
            min(self.inner_folds, sizes.min()), shuffle=True, random_state=self.seed
        )
        for train, test in folds.split(x, y) if len(candidates) > 1 else ():
            for index, chances in enumerate(self._trials(x[train], y[train], x[test])):
                errors = chances - np.eye(len(sizes))[y[test]]
                losses[index] += (errors**2).sum(axis=1) @ (1 / sizes[y[test]])
        tuned: dict[Pair, Any] = {}
        for index in np.argsort(losses, kind="stable"):
            tuned.setdefault(*candidates[index])
        return next(iter(tuned)), dict(
            zip(tuned, self._models(list(tuned.items()), x, y), strict=True)
        )

    def refit(self, choice: Mapping[str, Any], x: Array, y: Any) -> Model:
        """The model that an earlier `fit` on the same subjects chose."""
        classifier = choice["classifier"]
        grid = _grid(self.classifiers[classifier])
        parameters = next(point for point in grid if describe(point) == choice["parameters"])
        return self._models([((choice["selector"], classifier), parameters)], x, y)[0]

    def _trials(self, x: Array, y: Any, tested: Array) -> list[Array]:
        """Each candidate's probabilities."""
        scaling, found = Scaling.of(x), list[Array]()
        z, new = scaling(x), scaling(tested)
        for columns in self._selections(z, y).values():
            families = self.features.families(scaling.sd, columns)
            for classifier in self.classifiers.values():
                with _fitting(classifier):
                    found += classifier.told(families).trials(
                        z[:, columns], y, new[:, columns], _grid(classifier), self.seed
                    )
        return found

    def _models(self, candidates: Sequence[tuple[Pair, Any]], x: Array, y: Any) -> list[Model]:
        scaling = Scaling.of(x)
        z = scaling(x)
        columns = self._selections(z, y)
        return [
            Model(
                scaling,
                columns[selector],
                parameters,
                fit_classifier(
                    self.classifiers[name].told(
                        self.features.families(scaling.sd, columns[selector])
                    ),
                    parameters,
                    z[:, columns[selector]],
                    y,
                    self.seed,
                ),
            )
            for (selector, name), parameters in candidates
        ]
