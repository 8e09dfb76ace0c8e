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
