"""How often each effect size's 95 % interval holds the truth, in simulated studies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry

STUDIES = 2000
PAIRED = {"first": "closed", "second": "open"}


def normal(rows, seed, columns=STUDIES):
    return np.random.default_rng(seed).normal(size=(rows, columns))


def effect(name, samples, table=None, **parameters):
    return registry.get(name, **parameters).effects(samples, table or {}, 0)[""]


def covers(found, truth, most=0.975):
    assert 0.93 <= np.mean((found.ci_low <= truth) & (truth <= found.ci_high)) <= most


@pytest.mark.parametrize("d", [0, -1.5])
def test_standardised_differences(d):
    a, b = normal(20, 1) + d, normal(16, 2)
    covers(effect("student_t", [a, b]), d)
    covers(effect("permutation", [a, b], permutations=19), d)
    covers(effect("paired_t", [a], **PAIRED), d)
    unequal = effect("student_t", [normal(30, 1) + d, 3 * normal(10, 2)], equal_variance=False)
    covers(unequal, d / np.sqrt((29 + 9 * 9) / 38))


@pytest.mark.parametrize("n", [10, 40])
def test_the_limits_are_near_the_noncentral_ts_and_agree_with_p(n):
    found = effect("paired_t", [normal(n, 1, 400) + np.linspace(-3, 3, 400)], **PAIRED)
    for limit, tail in ((found.ci_low, 0.975), (found.ci_high, 0.025)):
        assert_allclose(stats.nct.cdf(found.statistic, n - 1, limit * n**0.5), tail, atol=0.003)
    assert ((found.ci_low * found.ci_high > 0) == (found.p < 0.05)).all()


@pytest.mark.parametrize("d", [0, 2])
def test_ancovas_partial_r(d):
    first = (np.arange(24) < 12)[:, None]
    age = normal(24, 3, 1) + first
    found = effect(
        "ancova", np.split(normal(24, 1) + d * first + age, 2), {"age": age}, covariates="age"
    )
    explained = d**2 * first.var(ddof=1) * (1 - np.corrcoef(age.T, first.T)[0, 1] ** 2)
    covers(found, np.sqrt(explained / (explained + 1)))


@pytest.mark.parametrize("shift", [0, 1.5])
def test_rank_effects_on_skewed_values(shift):
    def groups(n, columns):
        return [np.exp(normal(n, seed, columns) + shift * (seed == 1)) for seed in (1, 2, 3)]

    def differences(n, columns):
        return np.exp(normal(n, 1, columns) / 2) - 1.07 + shift / 3

    covers(effect("mann_whitney", groups(20, STUDIES)[:2]), 2 * stats.norm.cdf(shift / 2**0.5) - 1)
    truth = effect("kruskal_wallis", groups(50_000, 1)).estimate if shift else 0
    covers(effect("kruskal_wallis", groups(20, STUDIES)), truth, 0.985)
    truth = effect("wilcoxon", [differences(100_000, 1)], **PAIRED).estimate
    covers(effect("wilcoxon", [differences(20, STUDIES)], **PAIRED), truth, 0.995)


@pytest.mark.parametrize("rho", [0, 0.8])
@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_partial_correlations(method, rho):
    test = registry.get("correlation", score="score", covariates=["age", "sex"], method=method)
    bent, found = np.exp if method == "spearman" else np.asarray, []
    for seed in range(150):  # The score is random too, so each study needs its own.
        drawn = normal(20, seed, 23)
        score, age, sex, own = np.split(drawn, [1, 2, 3], axis=1)
        table = {"score": bent(score), "age": age, "sex": np.hstack([sex > 0, sex <= 0]) * 1.0}
        found.append(test.effects([bent(rho * score + (1 - rho**2) ** 0.5 * own)], table, 0)[""])
    truth = 6 / np.pi * np.arcsin(rho / 2) if method == "spearman" else rho
    covers(type(found[0])(*np.hstack(found)), truth)


@pytest.mark.parametrize("tied", [False, True])
def test_complete_separation_leaves_an_interval(tied):
    low = np.zeros((10, 1)) if tied else np.arange(10.0)[:, None]
    rising = np.arange(1.0, 11)[:, None]
    for found in (
        effect("mann_whitney", [low + 20, low]),
        effect("kruskal_wallis", [low + 40, low + 20, low]),
        effect("wilcoxon", [rising], **PAIRED),
        effect("correlation", [rising**2], {"score": rising}, score="score"),
    ):
        assert 0 < found.ci_low < found.estimate - 0.02
        assert found.ci_high >= found.estimate - 1e-12


def test_groups_that_are_alike_by_chance_do_not_prove_that_there_is_no_effect():
    same = np.arange(10.0)[:, None]
    assert effect("kruskal_wallis", [same, same, same]).ci_high > 0.15
