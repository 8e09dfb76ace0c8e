"""One ridge model for each family of features, as scikit-learn estimators.

Stored models name this module and its classes, so those names must stay.

With more features than subjects, the fit is solved among the subjects. The same inverse then gives
each subject's score from a fit without them, so calibrating takes no further fit.
"""

from typing import Any, Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin

from ...core import Array

# The bounds of the slope from scores to log odds. Above 0, it can never turn the answer round.
SLOPES = (0.05, 50)


class _FamilyRidge(BaseEstimator):  # type: ignore[misc]
    def __init__(self, penalty: float = 1, families: Any = None, weights: Any = None) -> None:
        self.penalty, self.families, self.weights = penalty, families, weights

    def _fit(self, x: Array, targets: Array, importance: Array) -> Array:
        """Fit (subjects, outputs). Gives each subject's scores from a fit without them."""
        families = np.zeros(x.shape[1]) if self.families is None else self.families
        weights = np.ones(x.shape[1]) if self.weights is None else self.weights
        centre = np.average(x, axis=0, weights=importance)
        level = np.average(targets, axis=0, weights=importance)
        variances = x.var(axis=0) * weights**2 * (np.ptp(x, axis=0) > 0)
        members = [own for k in np.unique(families) if variances[own := families == k].any()]
        self.coef_, errors = np.zeros((x.shape[1], targets.shape[1])), []
        for own in members:
            scale = weights[own] / np.sqrt(variances[own].sum())
            z = (x[:, own] - centre[own]) * scale
            inverse = np.linalg.inv(z @ z.T + np.diag(self.penalty / importance))
            sums = inverse.sum(axis=0)
            inverse -= np.outer(sums, sums) / sums.sum()  # This leaves the intercept unpenalised.
            duals = inverse @ targets
            self.coef_[own] = scale[:, None] * (z.T @ duals) / len(members)
            errors.append(duals / inverse.diagonal()[:, None])
        self.intercept_ = level - centre @ self.coef_
        return np.asarray(targets - np.mean(errors, axis=0) if errors else 0 * targets)

    def _scores(self, x: Array) -> Array:
        return np.asarray(x @ self.coef_ + self.intercept_)


class FamilyRidgeClassifier(ClassifierMixin, _FamilyRidge):  # type: ignore[misc]
    def fit(self, x: Array, y: Any) -> Self:
        self.classes_, labels, sizes = np.unique(y, return_inverse=True, return_counts=True)
        truth = np.eye(len(sizes))[labels]
        importance = len(y) / len(sizes) / sizes[labels]
        left_out = self._fit(x, 2 * truth - 1, importance)
        # Platt's targets: with few subjects, even a perfect separation does not mean certainty.
        doubt = 1 / (sizes[labels, None] + 2)
        targets = importance[:, None] * np.where(truth, 1 - doubt, doubt / (len(sizes) - 1))
        self.slope_ = minimize_scalar(
            lambda slope: -(targets * log_softmax(slope * left_out, axis=1)).sum(),
            bounds=SLOPES,
            method="bounded",
            options={"xatol": 1e-8},
        ).x
        return self

    def predict_proba(self, x: Array) -> Array:
        return np.asarray(softmax(self.slope_ * self._scores(x), axis=1))

    def predict(self, x: Array) -> Any:
        return self.classes_[self._scores(x).argmax(axis=1)]


class FamilyRidgeRegressor(RegressorMixin, _FamilyRidge):  # type: ignore[misc]
    def fit(self, x: Array, y: Array) -> Self:
        self._fit(x, y[:, None], np.ones(len(y)))
        return self

    def predict(self, x: Array) -> Array:
        return self._scores(x)[:, 0]
