import numpy as np
import pytest
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.linear_model import LinearRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneOut

from eegplug import registry

from support import noise


def chosen(name, x, y, **parameters):
    return list(registry.get(name, **parameters).estimator(0).fit(x, y).get_support(indices=True))


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", ["k_best", "rfe", "sfs", "fcbf"])
def test_a_planted_feature_is_found_among_a_thousand(name, classes):
    y, x = np.arange(60) % classes, noise(60, 1000) / 20
    x[:, 123] += 3 * y
    found = chosen(name, (x - x.mean(0)) / x.std(0), y)
    assert 123 in found
    assert len(found) <= {"k_best": 10, "fcbf": 100}.get(name, 7)


def test_fcbf_drops_a_duplicate_and_keeps_an_independent_feature():
    y, x = np.arange(300) % 2, noise(300, 4) / 20
    x[:, :2] += 1.2 * y[:, None]
    x[:, 2] = 2 * x[:, 0] + 1
    assert chosen("fcbf", x, y, threshold=0.05) == [0, 1]


def test_k_best_ranks_by_auc():
    y, x = np.arange(41) % 2, noise(41, 30)
    gaps = [abs(roc_auc_score(y, column) - 0.5) for column in x.T]
    assert chosen("k_best", x, y, k=3) == sorted(np.argsort(gaps)[-3:])


def test_sfs_agrees_with_scikit_learn():
    y = np.arange(24) % 2
    x = noise(24, 6) / 20 + 0.9 * y[:, None]
    ours = chosen("sfs", x, y)
    assert len(ours) > 1
    theirs = SequentialFeatureSelector(
        LinearRegression(),
        n_features_to_select=len(ours),
        scoring="neg_mean_squared_error",
        cv=LeaveOneOut(),
    )
    assert ours == list(theirs.fit(x, y).get_support(indices=True))
