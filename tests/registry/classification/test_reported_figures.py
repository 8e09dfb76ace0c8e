"""What a run reports of a classification, on simulated recordings with planted features."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn import metrics
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from statsmodels.stats.proportion import proportion_confint

from eegplug import registry
from eegplug.core import CHANNELS

from support import noise, raw_of, run

RIDGE = {"plugin": "logistic_l2", "c": 0.1}
Y = np.repeat([0, 1], [20, 12])


def samples(features, seed=0):
    """Channels whose variances are 400 more than the features. NaN gives a flat one."""
    unit = stats.zscore(noise(len(features), 500, seed=seed), axis=1)
    return unit * np.nan_to_num(np.sqrt(400 + features))[:, None]


def classified(folder, x, y, columns=None, out=None, **settings):
    names = [f"s{n:02d}" for n in range(len(y))]
    people = {"id": names, "group": np.where(y, "patient", "control"), **(columns or {})}
    pd.DataFrame(people).to_csv(folder / "people.csv", index=False)
    (folder / "data").mkdir()
    for seed, (name, features) in enumerate(zip(names, x, strict=True)):
        np.save(folder / f"data/{name}.npy", samples(features, seed))
    source = {
        "plugin": "files",
        "path": folder / "data",
        "sfreq": 100,
        "channels": CHANNELS[: x.shape[1]],
        "participants": folder / "people.csv",
        "group": "group",
    }
    settings = {"classifiers": RIDGE, "levels": "channel"} | settings
    return run({"source": source, "measures": ["hjorth_activity"], "classification": settings}, out)


def by_scikit_learn(x, folds):
    """The patients' class's probabilities in each repeat, and the figures' means over them."""
    ridge = LogisticRegression(C=0.1, class_weight="balanced")
    model = make_pipeline(SimpleImputer(strategy="median"), StandardScaler(), ridge)
    chances = [
        cross_val_predict(model, x, Y, cv=PredefinedSplit(own), method="predict_proba")[:, 1]
        for own in folds
    ]
    figures = pd.DataFrame(
        {
            "accuracy": metrics.accuracy_score(Y, p > 0.5),
            "sensitivity": metrics.recall_score(Y, p > 0.5),
            "specificity": metrics.recall_score(Y, p > 0.5, pos_label=0),
            "auc": metrics.roc_auc_score(Y, p),
        }
        for p in chances
    )
    return chances, figures.mean()


def test_repeated_cross_validation_and_its_baseline_are_scikit_learns(tmp_path):
    x = noise(32, 3) * [1, 3, 0.2] + 20 * Y[:, None] * [1, 1, 0]
    x[[3, 25], 0] = np.nan
    age, male = 70 + noise(32, seed=1) / 4 + 5 * Y, np.arange(32) % 3 == 0
    scheme = {"outer_folds": 3, "repeats": 3}
    columns = {"age": age, "sex": np.where(male, "M", "F")}
    results = classified(tmp_path, x, Y, columns, validation={"plugin": "nested", **scheme})
    summary, folds = results.classification, registry.get("nested", **scheme).folds(Y, [], 0)

    chances, figures = by_scikit_learn(x, folds)
    assert_allclose(results.predictions["probability_patient"], np.mean(chances, axis=0), atol=1e-3)
    assert_allclose([summary[name] for name in figures.index], figures, atol=0.002)
    _, baseline = by_scikit_learn(np.c_[age, ~male, male], folds)
    assert_allclose([summary["baseline"][name] for name in baseline.index], baseline, atol=0.002)


@pytest.fixture(scope="module")
def by_site(tmp_path_factory):
    """Each site has one class only, and a third of the patients look like controls."""
    x = noise(32, 2) / 4 + 100 * (Y * (np.arange(32) % 3 > 0))[:, None]
    sites = {"site": 2 * Y + np.arange(32) % 2}
    folder = tmp_path_factory.mktemp("sites")
    return classified(folder, x, Y, sites, validation="leave_one_site_out", permutations=4)


def test_labels_are_shuffled_within_sites(by_site):
    # No such shuffle changes a label, so a difference between sites is no evidence.
    summary = by_site.classification
    assert summary["balanced_accuracy"] > 0.75
    assert summary["permutation"]["mean"] == pytest.approx(summary["balanced_accuracy"])
    assert summary["permutation"]["p"] == 1


def test_the_interval_of_the_auc_is_scipys_bootstrap_with_twice_the_variance(by_site):
    def angle(patients, controls, axis=-1):
        auc = (patients[..., :, None] > controls[..., None, :]).mean(axis=(-2, -1))
        return np.arcsin(np.sqrt(auc))

    p = by_site.predictions["probability_patient"].to_numpy()
    samples = p[Y == 1], p[Y == 0]
    theirs = stats.bootstrap(samples, angle, method="percentile", rng=0).confidence_interval
    wider = angle(*samples) + np.sqrt(2) * (np.array(theirs) - angle(*samples))
    assert_allclose(by_site.classification["intervals"]["auc"], np.sin(wider) ** 2, atol=0.025)


def test_a_class_without_errors_gets_wilsons_interval_for_half_its_size(by_site):
    summary = by_site.classification
    assert summary["specificity"] == 1
    assert_allclose(
        summary["intervals"]["specificity"], proportion_confint(10, 10, method="wilson")
    )


def test_the_choice_of_a_model_weighs_the_classes_equally(tmp_path):
    # On noise, LDA bets on the larger class, which only pays if each subject counts the same.
    y, undecided = np.repeat([0, 1], [30, 6]), {"plugin": "logistic_l2", "c": 0.001}
    validation = {"plugin": "holdout", "inner_folds": 2}
    results = classified(
        tmp_path, noise(36, 2), y, classifiers=["lda", undecided], validation=validation
    )
    assert results.classification["stored_model"]["classifier"] == "logistic_l2"


@pytest.fixture(scope="module")
def selected(tmp_path_factory):
    """Only the third channel, F7, tells the classes apart."""
    x, folder = noise(32, 6), tmp_path_factory.mktemp("selected")
    x[:, 2] += 150 * Y
    return classified(
        folder,
        x,
        Y,
        out=folder / "out",
        classifiers={"plugin": "logistic_l2", "c": 10},
        selectors={"plugin": "k_best", "k": 1},
        keep_all=True,
        validation={"plugin": "holdout", "inner_folds": 3},
    )


def test_the_stored_model_measures_the_feature_that_was_selected(selected):
    recordings = {
        name: raw_of(samples(size * np.eye(6)[2])) for name, size in (("a", 0), ("b", 150))
    }
    recordings["c"] = raw_of(samples(np.array([0, 0, np.nan, 0, 0, 0])))
    control, patient, dead = registry.predict(selected.folder, recordings, jobs=1)
    assert (control.predicted, patient.predicted, dead.predicted) == ("control", "patient", None)
    assert {key[3]: value for key, value in patient.features.items()} == pytest.approx({"F7": 550})
    assert "most of the model's features have no value" in dead.reason


def test_the_predictions_are_those_of_the_model_that_was_chosen(selected):
    # From one feature, the log odds are a straight line in it.
    values = selected.measures.query("site == 'F7'").set_index("subject")["value"]
    tested = selected.predictions.join(values, on="subject")
    odds = tested["probability_patient"] / tested["probability_control"]
    assert stats.pearsonr(np.log(odds), tested["value"])[0] == pytest.approx(1)
