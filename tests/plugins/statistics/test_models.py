"""The linear and mixed models and the ICC, on simulated values."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry
from eegplug.core import EegplugWarning, SpecError
from eegplug.core.statistics import SUBJECT, VISIT

GROUP, TIME, BOTH = "group", "time", "group × time"
some = settings(max_examples=15, derandomize=True, deadline=None, database=None)


def visits(variables=3, subjects=16, times=3, stay=1.0, spread=1.0, seed=0):
    """Two samples with no effect in them, and their table. Nobody returns after a missed visit."""
    rng = np.random.default_rng(seed)
    came = np.c_[np.ones(subjects), rng.random((subjects, times - 1)) < stay].cumprod(axis=1)
    subject, visit = np.nonzero(came)
    y = spread * rng.normal(size=(subjects, variables))[subject]
    y += rng.normal(size=y.shape)
    table = {
        SUBJECT: 1.0 * subject[:, None],
        VISIT: 1.0 * visit[:, None],
        "months": (12 * visit + rng.uniform(3, 6, len(y)))[:, None],
        "age": rng.normal(70, 8, (subjects, 1))[subject],
        "sex": np.eye(3)[subject % 2],  # One category has nobody.
    }
    return np.split(y, [np.sum(subject < subjects // 2)]), table


def first_of(samples):
    return np.repeat([[1.0], [0.0]], [len(x) for x in samples], axis=0)


def effects(name, samples, table, **parameters):
    return registry.get(name, **parameters).effects(samples, table, 0)


def test_the_linear_model_agrees_with_statsmodels():
    samples, table = visits(subjects=25, times=1)
    found = effects("linear_model", samples, table, covariates=["age", "sex"])[""]
    design = sm.add_constant(np.c_[first_of(samples), table["age"], table["sex"][:, 0]])
    for ours, y in zip(np.transpose(found), np.vstack(samples).T, strict=True):
        fit = sm.OLS(y, design).fit()
        size = fit.params[1] / fit.scale**0.5
        assert_allclose(
            ours, [fit.tvalues[1], fit.pvalues[1], size, fit.params[1], *fit.conf_int()[1]]
        )


@some
@given(st.integers(0, 999), st.floats(-50, 50), st.floats(-9, 9))
@pytest.mark.parametrize(("name", "term"), [("linear_model", ""), ("mixed_model", GROUP)])
def test_a_planted_difference_moves_the_estimate_and_a_covariate_does_not(
    name, term, seed, shift, slope
):
    samples, table = visits(stay=0.8, seed=seed)
    y = np.vstack(samples) + shift * first_of(samples) + slope * table["age"] + 1e4
    before, after = (
        effects(name, each, table, covariates=["age"])[term]
        for each in (samples, np.split(y, [len(samples[0])]))
    )
    assert_allclose(after[3:], np.add(before[3:], shift), atol=1e-5)


def test_what_the_linear_model_cannot_estimate_is_empty():
    (a, b), table = visits(times=1)
    centre = np.c_[first_of([a, b]), 1 - first_of([a, b])]
    for samples, column in (
        ([a, b], centre),
        ([a, b], np.eye(16)[:, 1:15]),
        ([0 * a + 0.1, 0 * b + 0.3], table["age"]),
    ):
        assert np.isnan(effects("linear_model", samples, {"c": column}, covariates="c")[""]).all()


@pytest.mark.filterwarnings("ignore:.*boundary")
@pytest.mark.parametrize("time", [None, "months"])
def test_the_mixed_model_agrees_with_statsmodels(time):
    samples, table = visits(variables=2, subjects=30, stay=0.8)
    y = np.vstack(samples) + 0.5 * table[VISIT]
    samples = np.split(y, [len(samples[0]) + 1])  # One subject is in both groups.
    found = effects("mixed_model", samples, table, covariates=["age", "sex"], time=time)
    first, t = first_of(samples), table[time or VISIT] - table[time or VISIT].min()
    design = sm.add_constant(np.c_[first, t, first * t, table["age"], table["sex"][:, 0]])
    assert list(found) == [GROUP, TIME, BOTH]
    for (statistic, _, size, estimate, *_), own in zip(
        np.transpose(list(found.values())), y.T, strict=True
    ):
        fit = sm.MixedLM(own, design, table[SUBJECT][:, 0]).fit(gtol=1e-8)
        assert_allclose(estimate, fit.fe_params[1:4], atol=1e-4)
        assert_allclose(size, estimate / np.sqrt(fit.scale + fit.cov_re[0, 0]), rtol=1e-3)
        # statsmodels' errors also allow for the covariance with the variance parameters.
        assert_allclose(estimate / statistic, fit.bse_fe[1:4], rtol=0.02)


def test_two_complete_visits_give_the_t_tests_of_the_changes():
    samples, table = visits(times=2, spread=3)
    changes = [x[1::2] - x[::2] for x in samples]
    both = stats.ttest_ind(*changes)
    found = effects("mixed_model", samples, table)[BOTH]
    assert_allclose([found.p, *found[4:]], [both.pvalue, *both.confidence_interval()], rtol=1e-4)
    alone = effects("mixed_model", [np.vstack(samples)], table)
    assert list(alone) == [TIME]
    assert_allclose(alone[TIME].p, stats.ttest_1samp(np.vstack(changes), 0).pvalue, rtol=1e-4)


def test_subjects_who_do_not_differ_give_least_squares():
    samples, table = visits()
    y = np.vstack(samples).reshape(16, 3, 3)
    y = (y - 0.9 * y.mean(axis=1, keepdims=True)).reshape(48, 3)
    first, t = first_of(samples), table[VISIT]
    fits = [sm.OLS(own, sm.add_constant(np.c_[first, t, first * t])).fit() for own in y.T]
    found = effects("mixed_model", np.split(y, 2), table)
    assert_allclose(found[GROUP].statistic, [fit.tvalues[1] for fit in fits])


@pytest.mark.parametrize("spread", [0.5, 2])
def test_false_positives_are_near_nominal_in_a_small_study_with_dropouts(spread):
    found = effects("mixed_model", *visits(10_000, stay=0.8, spread=spread))
    for term in found.values():
        assert 0.04 < np.mean(term.p < 0.05) < 0.062
        assert 0.0025 < np.mean(term.p < 0.005) < 0.0085
        by_walds_z = np.mean(2 * stats.norm.sf(abs(term.statistic)) < 0.005)
        assert by_walds_z > 1.4 * np.mean(term.p < 0.005)


def test_what_the_mixed_model_cannot_estimate_is_empty():
    def estimated(samples, table, **parameters):
        found = effects("mixed_model", samples, table, **parameters)
        assert all(np.isnan(each).all() or np.isfinite(each).all() for each in found.values())
        return [term for term, each in found.items() if np.isfinite(each).all()]

    samples, table = visits()
    assert estimated(samples, table | {"c": first_of(samples)}, covariates="c") == [TIME, BOTH]
    assert estimated(samples, table, covariates="months", time="months") == [GROUP, TIME, BOTH]
    assert estimated([x[::3].repeat(3, axis=0) for x in samples], table) == []
    assert estimated(*visits(times=1)) == [GROUP]
    assert estimated(*visits(subjects=2, times=6)) == [TIME, BOTH]
    assert estimated(*visits(subjects=2, times=2)) == []
    with pytest.raises(SpecError, match="'sex' is not numeric"):
        estimated(samples, table, time="sex")


def test_the_icc_is_that_of_shrout_and_fleiss():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    _, table = visits(subjects=6, times=4)
    found = effects("icc", [np.reshape(ratings, (24, 1))], table, visits=4)[""]
    assert_allclose(np.ravel(found[3:]), [0.29, 0.019, 0.761], atol=5e-4)
    assert_allclose(found.statistic, 11.03, atol=5e-3)


@some
@given(st.integers(0, 999))
def test_the_icc_is_the_anovas_of_those_who_have_the_first_visits(seed):
    samples, table = visits(variables=1, stay=0.8, seed=seed)
    y, subject, visit = np.vstack(samples) + table[VISIT], table[SUBJECT], table[VISIT]
    rows = np.ravel((visit < 2) & np.isin(subject, subject[visit == 1]))
    pair = y[rows].reshape(-1, 2)
    n, change = len(pair), np.diff(pair)
    msr, msc, mse = 2 * pair.mean(1).var(ddof=1), n * change.mean() ** 2 / 2, change.var(ddof=1) / 2
    found = effects("icc", [y], table)[""]
    assert_allclose(found.estimate, (msr - mse) / (msr + mse + 2 * (msc - mse) / n))
    assert_allclose(found.p, stats.f.sf(msr / mse, n - 1, n - 1))


def test_the_icc_covers_the_truth_and_says_who_is_left_out():
    samples, table = visits(2000, subjects=24, stay=0.8, spread=2)
    with pytest.warns(EegplugWarning, match="lack any of the first 2 visits"):
        found = effects("icc", [np.vstack(samples)], table)[""]
    assert 0.93 < np.mean((found.ci_low < 0.8) & (found.ci_high > 0.8)) < 0.97
    with pytest.raises(SpecError, match="visit twice"):
        effects("icc", [np.vstack(samples)], table | {VISIT: 0 * table[VISIT]})
