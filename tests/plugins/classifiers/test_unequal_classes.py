"""What a classifier makes of one class being the larger. The values are simulated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from eegplug import registry

from support import noise

POSITIVE = np.arange(40) < 10


@pytest.mark.parametrize("name", ["logistic", "logistic_l2", "decision_tree"])
def test_equal_weights_give_even_odds_where_a_feature_says_nothing(name):
    x = np.tile([[-1.0], [1.0]], (20, 1))
    model = registry.get(name).estimator(0).fit(x, POSITIVE)
    assert_allclose(model.predict_proba(x), 0.5, atol=1e-3)


def test_lda_on_each_variable_has_scikit_learns_priors():
    x = noise(40, 5) + 25 * POSITIVE[:, None]
    theirs = [
        LinearDiscriminantAnalysis(solver="lsqr").fit(own, POSITIVE).predict(own)
        for own in x.T[..., None]
    ]
    assert_array_equal(registry.get("lda").per_variable(x, POSITIVE).in_sample.T, theirs)
