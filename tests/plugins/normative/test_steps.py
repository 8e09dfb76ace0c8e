import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

from eegplug import registry
from eegplug.plugins.normative._subsets import Subsets, crossed
from eegplug.plugins.normative.hierarchical import knee

from support import noise

SKEWED = np.exp(noise(120, 12) / 20) ** np.linspace(0.1, 1.5, 12) + np.arange(12) % 2


def test_anderson_darling_agrees_with_statsmodels():
    x = np.hstack([noise(120, 40), SKEWED[:, :4]])
    assert_allclose(
        registry.get("anderson_darling")([x])[:2], np.transpose([normal_ad(c) for c in x.T])
    )


def test_subsets_have_the_plain_statistic():
    x, masks = SKEWED[:, :6], noise(5, 120) > -15
    plain = [
        [normal_ad(c[mask])[0] * (1 + 0.75 / mask.sum() + 2.25 / mask.sum() ** 2) for c in x.T]
        for mask in masks
    ]
    assert_allclose(Subsets(x).statistics(masks), plain, atol=1e-4)


def test_box_cox_agrees_with_scipy():
    method, theirs = registry.get("box_cox"), [stats.boxcox(column) for column in SKEWED.T]
    assert_allclose(method.fit(SKEWED), [found[1] for found in theirs], atol=1e-5)
    assert_allclose(method(SKEWED, method.fit(SKEWED)).T, [found[0] for found in theirs], atol=1e-4)


@pytest.mark.parametrize("name", ["greedy_filter", "genetic_filter"])
def test_a_filter_makes_contaminated_epochs_normal(name):
    x = noise(100, 20)
    x[::10] *= 6
    kept = registry.get(name)(x, 0)
    assert min(normal_ad(column)[1] for column in x.T) < 0.001
    assert min(normal_ad(column)[1] for column in x[kept].T) >= 0.05
    assert kept.sum() >= 70


def test_a_child_alternates_between_its_parents_ends():
    assert crossed(np.array([[0, 1, 2, 3, 4]]), np.array([[1, 3, 2, 0, 4]])).tolist() == [
        [0, 4, 1, 2, 3]
    ]


def test_the_knee_is_where_the_heights_flatten():
    assert knee(np.array([10, 9, 8, 2, 1.8, 1.5, 1.4, 1.1, 1])) == 3
    assert knee(np.array([2.0, 1])) == 0


def test_bhattacharyya_equals_its_integral():
    x = np.linspace(-30, 30, 20_001)
    overlap = np.trapezoid(np.sqrt(stats.norm.pdf(x, 1, 2) * stats.norm.pdf(x, -1, 0.7)), x)
    assert_allclose(registry.get("gaussian_bhattacharyya")(1, 2, -1, 0.7), -np.log(overlap))


def test_the_conditional_score_absorbs_overall_amplitude():
    subjects = noise(200, 10) / 100 + noise(200, 1, seed=1) / 20
    person = np.full(10, -1.5)
    person[4] += 1.4
    z, conditional = registry.get("conditional_z")(person, subjects)
    assert abs(z).argmin() == abs(conditional).argmax() == 4


def test_reliabilities_follow_their_definitions():
    x, rng = SKEWED[:, :3], np.random.default_rng(1)
    halves = [abs(np.corrcoef(column[:60], column[60:])[0, 1]) for column in x.T]
    assert_allclose(registry.get("test_retest")(x, 0), halves)
    assert_allclose(registry.get("test_retest")(x, 0, -x[:50]), 1)
    variances = np.array([rng.permutation(x).reshape(2, 60, 3).var(axis=1) for _ in range(2000)])
    plain = (variances.min(axis=1) / variances.max(axis=1)).mean(axis=0)
    assert_allclose(registry.get("split_half")(x, 0), plain, atol=0.02)
