import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry

from support import noise

GROUPS = [(noise(n, 5, seed=n) * n / 9 + n).round(-1) for n in (7, 9, 12)]


def test_kruskal_wallis_agrees_with_scipy():
    assert_allclose(registry.get("kruskal_wallis")(GROUPS)[:2], tuple(stats.kruskal(*GROUPS)))


@pytest.mark.parametrize("centre", ["median", "mean"])
def test_levene_agrees_with_scipy(centre):
    theirs = stats.levene(*GROUPS, center=centre)
    assert_allclose(registry.get("levene", centre=centre)(GROUPS)[:2], tuple(theirs))


def test_shapiro_wilk_agrees_with_scipy():
    assert_allclose(
        registry.get("shapiro_wilk")(GROUPS[2:])[:2], tuple(stats.shapiro(GROUPS[2], axis=0))
    )


def test_permutations_are_exact_when_they_can_be_and_close_otherwise():
    def gap(a, b, axis):
        return abs(a.mean(axis) - b.mean(axis))

    exact = stats.permutation_test(
        GROUPS[:2], gap, n_resamples=np.inf, alternative="greater"
    ).pvalue
    assert_allclose(registry.get("permutation", permutations=20_000)(GROUPS[:2]).p, exact)
    assert_allclose(registry.get("permutation")(GROUPS[:2]).p, exact, atol=0.02)


def test_a_permutation_p_is_calibrated_and_never_zero():
    test = registry.get("permutation", permutations=999)
    assert 0.035 < (test([noise(20, 2000), noise(15, 2000, seed=1)]).p <= 0.05).mean() < 0.065
    assert test([noise(20, 1) + 999, noise(15, 1)]).p == 1 / 1000


def test_lilliefors_agrees_with_scipy():
    x = np.exp(noise(30, 4) / 40)
    ours = registry.get("lilliefors")([x])
    theirs = [stats.goodness_of_fit(stats.norm, own, statistic="ks", rng=1) for own in x.T]
    assert_allclose(ours.statistic, [result.statistic for result in theirs])
    assert_allclose(ours.p, [result.pvalue for result in theirs], atol=0.02)
