"""ComBat, on simulated values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from neuroCombat import neuroCombat
from numpy.testing import assert_allclose, assert_array_equal

from eegplug import registry
from eegplug.core import EegplugWarning, SpecError

rng = np.random.default_rng(0)
CENTRE = rng.permutation(np.repeat([0, 1, 2], [8, 14, 20]))
NAMES = np.array(["Lyon", "Porto", "Turku"])[CENTRE]
AGE, SEX = rng.integers(55, 85, 42) + 3.0 * CENTRE, rng.integers(0, 2, 42)
KEPT = np.c_[AGE, np.eye(3)[SEX]]  # One category has nobody.
VALUES = rng.normal(size=(42, 12)) * rng.uniform(0.5, 2, (3, 12))[CENTRE]
VALUES += rng.normal(size=(3, 12))[CENTRE] + CENTRE[:, None] + (AGE / 10 + SEX)[:, None]


def harmonised(values, names=NAMES, kept=KEPT, **parameters):
    combat = registry.get("combat", **parameters)
    return combat.apply(combat.fit(values, list(names), kept), values, list(names), kept)


@pytest.mark.parametrize("keeps", [True, False])
@pytest.mark.parametrize("mean_only", [False, True])
@pytest.mark.parametrize("bayes", [True, False])
def test_it_agrees_with_neurocombat(bayes, mean_only, keeps):
    table = pd.DataFrame({"centre": CENTRE, "age": AGE, "sex": SEX})
    columns = (["sex"], ["age"]) if keeps else ()
    theirs = neuroCombat(VALUES.T, table, "centre", *columns, eb=bayes, mean_only=mean_only)
    ours = harmonised(VALUES, kept=KEPT[:, : 4 * keeps], empirical_bayes=bayes, mean_only=mean_only)
    assert_allclose(ours, theirs["data"].T, atol=1e-4)


def test_new_rows_are_corrected_by_what_was_learnt():
    combat = registry.get("combat", empirical_bayes=False)
    fitted = combat.fit(VALUES, NAMES, KEPT[:, :0])
    moved = combat.apply(fitted, VALUES + 1, NAMES, KEPT[:, :0])
    result = combat.apply(fitted, VALUES, NAMES, KEPT[:, :0])
    lyon = CENTRE == 0
    assert_allclose((moved - result)[lyon][0], result[lyon].std(0) / VALUES[lyon].std(0))


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 999), st.integers(-12, 12))
def test_a_missing_value_is_as_a_missing_row_in_any_unit(seed, power):
    absent = np.random.default_rng(seed).random(VALUES.shape) < 0.1
    result = harmonised(np.where(absent, np.nan, VALUES) * 10.0**power, empirical_bayes=False)
    assert_array_equal(np.isnan(result), absent)
    for column, rows in enumerate(~absent.T[:3]):
        alone = harmonised(VALUES[rows][:, [column]], NAMES[rows], KEPT[rows])
        assert_allclose(result[rows, column] / 10.0**power, alone[:, 0])


def test_variables_that_cannot_be_harmonised_stay_and_spoil_no_other():
    odd = np.c_[np.full(42, np.nan), np.full(42, 0.1), np.where(CENTRE, np.nan, AGE), AGE, CENTRE]
    result = harmonised(np.c_[VALUES, odd])
    assert_allclose(result[:, :12], harmonised(VALUES))
    assert_array_equal(result[:, 12:], odd)


@pytest.mark.parametrize("there", [[0] * 8, [99] + [np.nan] * 7])
def test_a_centre_that_cannot_be_told_in_one_variable_stays_with_a_warning(there):
    values, lyon = VALUES.copy(), CENTRE == 0
    values[lyon, 0] = there
    with pytest.warns(EegplugWarning, match="some variables of centre Lyon"):
        result = harmonised(values, empirical_bayes=False)
    assert_array_equal(result[lyon, 0], there)
    assert_allclose(result[~lyon, :1], harmonised(values[~lyon, :1], NAMES[~lyon], KEPT[~lyon]))


def test_a_variable_whose_own_rows_confound_the_centre_stays():
    values = np.where(((CENTRE == 2) == SEX)[:, None], VALUES, np.nan)[:, :1]
    with pytest.warns(EegplugWarning):
        assert_array_equal(harmonised(values), values)


def test_a_single_centre_gives_the_values_back():
    assert_array_equal(harmonised(VALUES, ["Lyon"] * 42), VALUES)


def test_it_refuses_what_it_cannot_learn():
    with pytest.raises(SpecError, match=r"keep \(Age, Cap\).*Remove"):
        harmonised(VALUES, kept=np.c_[AGE, CENTRE == 1], keep=["Age", "Cap"])
    with pytest.raises(SpecError, match=r"fewer from Oslo\. Leave"):
        harmonised(VALUES, ["Oslo", "Oslo", *NAMES[2:]])
