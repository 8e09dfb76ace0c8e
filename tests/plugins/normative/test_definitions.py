"""Transforms, strata, scores and reliabilities against their definitions, on simulated values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry

from support import noise


@pytest.mark.parametrize(
    ("name", "power"),
    [("inverse", -1), ("inverse_sqrt", -0.5), ("log", 0), ("cube_root", 1 / 3), ("sqrt", 0.5)],
)
def test_a_fixed_transform_rises_like_box_cox_at_its_power(name, power):
    x = np.geomspace(0.1, 50, 20)
    found = registry.get(name)(x[:, None], np.zeros(1))[:, 0]
    assert_allclose(stats.zscore(found), stats.zscore(stats.boxcox(x, power)), atol=1e-9)


def test_age_strata_are_decades():
    ages = np.array([60, 64, 69.9, 70, 79])
    labels = registry.get("age_strata")(noise(5, 2), np.zeros((5, 5)), ages, 0).labels
    assert np.unique(labels, return_inverse=True)[1].tolist() == [0, 0, 0, 1, 1]


def test_kmeans_finds_clusters_in_variables_of_a_small_unit():
    second = np.arange(30) % 2
    means = noise(30, 4) * [100, 0.001, 0.001, 0.001] + np.outer(second, [0, 1, 1, 1])
    labels = registry.get("kmeans", clusters=2)(means, np.zeros((30, 30)), np.zeros(30), 0).labels
    assert (labels != labels[0]).tolist() == second.tolist()


def test_z_is_scipys_and_the_conditional_score_is_a_regressions_residual():
    people = noise(5001, 3) + noise(5001, 1, seed=1)
    person, subjects, scores = np.array([60.0, -20, 10]), people[1:], registry.get("conditional_z")
    assert_allclose(scores(person, subjects[:9])[0], stats.zmap(person, subjects[:9], ddof=1)[0])
    # So many subjects need next to no shrinkage.
    others = np.c_[np.ones(5000), subjects[:, 1:]]
    weights = np.linalg.lstsq(others, subjects[:, 0], rcond=None)[0]
    residual = (person[0] - np.r_[1, person[1:]] @ weights) / (
        subjects[:, 0] - others @ weights
    ).std()
    assert scores(person, subjects)[1][0] == pytest.approx(residual, rel=0.02)


def test_retest_reliability_by_ranks_of_odd_and_even_epochs_is_scipys():
    x = np.exp(noise(40, 3) / 10)
    found = registry.get("test_retest", method="spearman", halves="odd_even")(x, 0)
    assert_allclose(found, [abs(stats.spearmanr(own[::2], own[1::2])[0]) for own in x.T])


def test_virtual_epochs_are_made_until_the_least_reliable_variable_reaches_the_target():
    def measure(epochs):
        level = epochs.mean(axis=(1, 2))
        return np.c_[np.sign(level), level**3]  # One with no tails, and one with heavy tails.

    epochs, reliability = noise(30, 1, 50), registry.get("split_half")
    made = registry.get("virtual_epochs", target=0.7, most=64)(epochs, measure, 0)
    before = reliability(measure(epochs), 0)
    assert before.min() < 0.6 < 0.9 < before.max()
    assert reliability(np.vstack([measure(epochs), made]), 0).min() > 0.67
