"""The figures in the table of statistics, worked out anew from simulated recordings."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import recall_score
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from statsmodels.formula.api import ols
from statsmodels.stats.multitest import multipletests

from eegplug.core import CHANNELS

from support import noise, raw_of, run, write_edf

PEOPLE = pd.DataFrame(
    {
        "id": [f"s{n:02d}" for n in range(20)],
        "group": ["control"] * 10 + ["patient"] * 7 + ["other"] * 3,
        "sex": ["", *"FFM" * 6, "M"],
        "score": noise(20, seed=99).round(1),
    }
)
TESTS = [
    "student_t",
    {"plugin": "ancova", "covariates": ["sex"]},
    {"plugin": "correlation", "score": "score", "method": "pearson"},
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    PEOPLE.to_csv(folder / "people.csv", index=False)
    for seed, (name, group) in enumerate(PEOPLE[["id", "group"]].to_numpy()):
        gain = 1.04 if group == "patient" else 1
        write_edf(folder / f"{name}.edf", gain * noise(4, 500, seed=seed))
    table = {"participants": folder / "people.csv", "group": "group"}
    return run(
        {
            "source": {"plugin": "files", "path": folder, **table},
            "measures": ["hjorth_activity", {"plugin": "band_power", "bands": ["theta", "alpha"]}],
            "statistics": {"test": TESTS, "groups": ["control", "patient"], "classifiers": "lda"},
        }
    )


def activity(results, test, site="Fp1"):
    """That test's rows for one variable, and the compared people with their values of it."""
    rows, values = (
        table[(table["measure"] == "hjorth_activity") & (table["site"] == site)]
        for table in (results.statistics, results.measures)
    )
    people = PEOPLE.join(values.set_index("subject")["value"], on="id").query("group != 'other'")
    return rows[rows["test"] == test].set_index("groups"), people


def test_a_measures_bands_are_corrected_together_and_apart_from_other_measures(results):
    rows = results.statistics.query("test == 'student_t' and level == 'channel'")
    assert rows.groupby("measure").size().to_dict() == {"band_power": 8, "hjorth_activity": 4}
    for _, own in rows.groupby("measure"):
        assert_allclose(own["p_fdr"], multipletests(own["p"], method="fdr_bh")[1])


def test_each_group_has_its_size_mean_and_sample_sd(results):
    rows, people = activity(results, "student_t")
    for place, group in (("first", "patient"), ("second", "control")):
        assert_allclose(
            rows.loc[
                "patient vs control", [f"{key}_{place}" for key in ("n", "mean", "sd")]
            ].tolist(),
            people.loc[people["group"] == group, "value"].agg(["count", "mean", "std"]),
        )


@pytest.mark.parametrize("site", CHANNELS[:4])
def test_sensitivity_and_specificity_are_scikit_learns_in_and_out_of_sample(results, site):
    rows, people = activity(results, "student_t", site)
    x, y, lda = (
        people[["value"]].to_numpy(),
        people["group"],
        LinearDiscriminantAnalysis(solver="lsqr"),
    )
    calls = {"in_sample": lda.fit(x, y).predict(x)}
    calls["loo"] = cross_val_predict(lda, x, y.to_numpy(str), cv=LeaveOneOut())
    for how, called in calls.items():
        assert_allclose(
            rows.iloc[0][[f"lda_specificity_{how}", f"lda_sensitivity_{how}"]].tolist(),
            recall_score(y, called, average=None),
        )


def test_a_missing_category_leaves_the_subject_out(results):
    rows, people = activity(results, "ancova")
    fit = ols("value ~ group + sex", people.query("sex != ''")).fit()
    assert_allclose(rows.iloc[0][["n", "p"]].tolist(), [16, fit.pvalues["group[T.patient]"]])


def test_everyone_means_the_groups_that_are_compared(results):
    rows, people = activity(results, "correlation")
    assert_allclose(
        rows.loc["everyone", ["n", "effect_size", "p"]].tolist(),
        [17, *stats.pearsonr(people["value"], people["score"])],
    )


def test_a_pairs_value_is_under_its_own_channels():
    data = noise(4, 1000)
    data[3] = np.roll(data[0], 2)
    measures = [{"plugin": "plv", "bands": ["alpha"]}]
    pairs = run({"source": raw_of(data), "measures": measures}).measures.query("site2 != ''")
    locked = pairs.query("value > 0.9")
    assert locked[["site", "site2"]].to_numpy().tolist() == [["Fp1", "F3"]]
