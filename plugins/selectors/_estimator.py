"""Any selector as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import validate_data


class Selection(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    def __init__(self, selector: Any, seed: int) -> None:
        self.selector, self.seed = selector, seed

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        chosen = self.selector.choose(X, np.unique(y, return_inverse=True)[1], self.seed)
        self.support_ = np.isin(np.arange(X.shape[1]), chosen)
        return self

    def _get_support_mask(self) -> Any:
        return self.support_
