import numpy as np
import pytest

from eegplug import registry

LABELS = np.random.default_rng(0).permutation(np.repeat([0, 1], [40, 20]))


@pytest.mark.parametrize(("share", "tested"), [(0.25, [10, 5]), (0.1, [4, 2])])
def test_a_holdout_tests_that_share_of_each_class(share, tested):
    (folds,) = registry.get("holdout", share=share).folds(LABELS, [], 0)
    assert np.bincount(LABELS[folds >= 0]).tolist() == tested


def test_every_nested_fold_has_the_classes_in_proportion():
    for folds in registry.get("nested", outer_folds=5).folds(LABELS, [], 0):
        assert [np.bincount(LABELS[folds == fold]).tolist() for fold in range(5)] == [[8, 4]] * 5


def test_each_repeat_draws_other_folds():
    repeats = registry.get("nested", repeats=4).folds(LABELS, [], 0)
    assert len(np.unique(repeats, axis=0)) == 4
