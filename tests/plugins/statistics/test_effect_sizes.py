"""The size and direction of each test's effect, on simulated values."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry

from support import noise

AGE = noise(24, 1, seed=1)
SCORE = AGE + noise(24, 1, seed=2)
X = AGE * [1, -1, 0] + SCORE * [0, -1, 1] + noise(24, 3)
CONDITIONS = {"first": "closed", "second": "open"}


def residuals(x, covariate):
    return sm.OLS(x, sm.add_constant(covariate)).fit().resid


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_a_correlation_with_covariates_is_the_partial_one(method):
    test = registry.get("correlation", score="score", covariates=["age"], method=method)
    found = test.with_columns([X], {"score": SCORE, "age": AGE}, 0)
    x, score, age = (
        stats.rankdata(each, axis=0) if method == "spearman" else each for each in (X, SCORE, AGE)
    )
    fits = [sm.OLS(own, sm.add_constant(np.c_[score, age])).fit() for own in x.T]
    partial = [stats.pearsonr(residuals(own, age), residuals(score, age))[0] for own in x.T]
    assert_allclose(found.statistic, [fit.tvalues[1] for fit in fits])
    assert_allclose(found.p, [fit.pvalues[1] for fit in fits])
    assert_allclose(found.effect_size, partial)


def test_ancovas_effect_is_the_partial_correlation_with_the_first_group():
    found = registry.get("ancova", covariates=["age"]).with_columns(
        [X[:10], X[10:]], {"age": AGE}, 0
    )
    first = residuals(1.0 * (np.arange(24) < 10), AGE)
    assert_allclose(
        found.effect_size, [stats.pearsonr(residuals(own, AGE), first)[0] for own in X.T]
    )


def test_epsilon_squared_is_the_share_of_the_ranks_variance_between_groups():
    groups = np.eye(3)[np.arange(24) // 8, 1:]
    fits = [sm.OLS(stats.rankdata(own), sm.add_constant(groups)).fit() for own in X.T]
    found = registry.get("kruskal_wallis")(np.split(X, 3))
    assert_allclose(found.effect_size, [fit.rsquared for fit in fits])


def test_cohens_d_is_positive_when_the_first_group_is_higher():
    high, low = np.array([[3.0], [5], [7]]), np.array([[0.0], [2], [4]])  # Both have an SD of 2.
    assert_allclose(registry.get("permutation")([high, low]).effect_size, 1.5)


def test_cohens_dz_is_the_mean_difference_in_sds():
    differences = np.array([[1.0, -1], [3, -3], [5, -5]])
    assert_allclose(registry.get("paired_t", **CONDITIONS)([differences]).effect_size, [1.5, -1.5])


def test_wilcoxon_drops_zeros_and_shares_tied_ranks():
    differences = np.array([0.0, 0, 0, 1, -2, 2, 3, -4, 5, 6])
    found = registry.get("wilcoxon", **CONDITIONS)([differences[:, None]])
    assert_allclose(found.p, stats.wilcoxon(differences, method="approx", correction=True).pvalue)
    # Of the ranks 1 to 7, which add up to 28, the falls have 2.5 and 5.
    assert_allclose(found.effect_size, (20.5 - 7.5) / 28)
