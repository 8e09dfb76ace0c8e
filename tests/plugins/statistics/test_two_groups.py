import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry

from support import noise

A, B = (noise(12, 5) + 10).round(-1), noise(9, 5, seed=1).round(-1)


@pytest.mark.parametrize("equal", [True, False])
def test_student_t_agrees_with_scipy(equal):
    ours = registry.get("student_t", equal_variance=equal)([A, B])
    assert_allclose(ours[:2], tuple(stats.ttest_ind(A, B, equal_var=equal)))
    assert_allclose(ours.effect_size, stats.ttest_ind(A, B).statistic * (1 / 12 + 1 / 9) ** 0.5)


def test_the_rank_biserial_correlation_is_wins_less_losses():
    balance = (A[:, None] > B).mean(axis=(0, 1)) - (A[:, None] < B).mean(axis=(0, 1))
    assert_allclose(registry.get("mann_whitney")([A, B]).effect_size, balance)


@pytest.mark.parametrize(("auc", "p"), [(0.7563, 0.0010), (0.7413, 0.0020), (0.6975, 0.0113)])
def test_mann_whitney_gives_the_published_p_values(auc, p):
    wins = np.full(32, round(auc * 800) // 32)
    wins[: round(auc * 800) % 32] += 1
    first, second = wins - 0.5 + np.arange(32) / 100, np.arange(25.0)
    outcome = registry.get("mann_whitney")([first[:, None], second[:, None]])
    assert outcome.statistic[0] / 800 == pytest.approx(auc, abs=1e-4)
    assert round(outcome.p[0], 4) == p


def test_kolmogorov_smirnov_agrees_with_scipy():
    theirs = stats.ks_1samp(stats.zscore(A, ddof=1), stats.norm.cdf)
    assert_allclose(registry.get("kolmogorov_smirnov")([A])[:2], tuple(theirs))


def test_ansari_bradley_agrees_with_scipy():
    a, b = noise(60, 5) * 1.4 + 30, noise(58, 5, seed=1)  # Large enough for SciPy's approximation.
    assert_allclose(registry.get("ansari_bradley", centre=False)([a, b])[:2], stats.ansari(a, b))
    centred = stats.ansari(*(x - np.median(x, axis=0) for x in (a, b)))
    assert_allclose(registry.get("ansari_bradley")([a, b])[:2], centred)
