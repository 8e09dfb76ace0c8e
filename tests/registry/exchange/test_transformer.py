import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from eegplug import registry
from eegplug.core import DataError, EegplugWarning, SpecError
from eegplug.registry import MeasureTransformer

from support import noise, raw_of, run


def test_recordings_give_the_wide_table_of_a_run():
    raws = [raw_of(noise(3, 1100, seed=seed)) for seed in range(3)]
    spec = {"measures": ["band_power", "hjorth_mobility"], "preprocess": ["average_reference"]}
    results = run({"source": raws, **spec})
    table = MeasureTransformer(**spec).set_output(transform="pandas").fit(raws).transform(raws)
    assert list(table) == list(results.variables["name"])
    assert_allclose(table, results.wide()[list(table)])


def test_epochs_and_arrays_give_a_row_each():
    x = noise(4, 2, 200)
    epochs = mne.EpochsArray(x / 1e6, raw_of(x[0]).info, verbose="error")
    expected = registry.get("hjorth_activity")(x)
    step = MeasureTransformer("hjorth_activity", level="channel", sfreq=100, channels=["o1", "o2"])
    assert_allclose(clone(step).fit_transform(epochs), expected)
    assert_allclose(step.fit_transform(x), expected)
    assert list(step.get_feature_names_out()) == ["hjorth_activity_O1", "hjorth_activity_O2"]


def test_it_is_cross_validated_in_a_pipeline():
    labels = np.arange(8) % 2
    raws = [raw_of(noise(2, 500, seed=at) * (1 + label)) for at, label in enumerate(labels)]
    step = MeasureTransformer(registry.get("band_power", log=True), level="global")
    assert cross_val_score(make_pipeline(step, LogisticRegression()), raws, labels, cv=2).min() == 1
    with pytest.raises(NotFittedError):
        clone(step).transform(raws)


def test_the_columns_are_those_of_fit():
    x = noise(2, 500)
    step = MeasureTransformer("hjorth_activity", level="channel").fit([raw_of(x, ["O1", "O2"])])
    with pytest.warns(EegplugWarning, match="1 columns are NaN"):
        row = step.transform([raw_of(x, ["Cz", "O2"])])
    assert_allclose(row, [[np.nan, x[1].var()]])


def test_bad_input_is_named():
    step, raw = MeasureTransformer("hjorth_mobility"), raw_of(noise(2, 500))
    with pytest.raises(DataError, match=r"X\[1\]: every channel is flat"):
        step.fit([raw, raw_of(np.zeros((2, 500)))])
    for given, message in ((raw, "give a list"), (noise(2, 2, 500), "sfreq"), ([], "empty")):
        with pytest.raises(SpecError, match=message):
            step.fit(given)
