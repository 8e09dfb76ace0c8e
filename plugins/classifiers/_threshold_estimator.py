"""The best threshold as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ._threshold import best_cut, sorted_columns


class ThresholdClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Two classes, told apart by the most accurate threshold on any one feature."""

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2:
            raise ValueError(f"a threshold separates two classes, not {len(self.classes_)}")
        cut = best_cut(*sorted_columns(X, labels == 1)[:2])
        self.feature_ = int(cut.correct.argmax())
        self.threshold_ = float(cut.threshold[self.feature_])
        self.above_ = bool(cut.above[self.feature_])
        # Each side's share of positives, with one of each class added so that none is certain.
        called = cut.predict(X)[:, self.feature_]
        self.shares_ = np.array(
            [(labels[side].sum() + 1) / (side.sum() + 2) for side in (~called, called)]
        )
        return self

    def _called(self, X: Any) -> Any:
        check_is_fitted(self)
        values = validate_data(self, X, reset=False, dtype=np.float64)[:, self.feature_]
        return ((values > self.threshold_) == self.above_).astype(int)

    def predict(self, X: Any) -> Any:
        return self.classes_[self._called(X)]

    def predict_proba(self, X: Any) -> Any:
        share = self.shares_[self._called(X)]
        return np.column_stack([1 - share, share])
