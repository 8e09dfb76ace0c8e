"""What scripts outside the project rely on."""

from interface import interface, pinned
from support import run, study

COLUMNS = {
    "measures": "recording subject group measure band level site site2 statistic value",
    "statistics": "measure band level site site2 statistic test groups effect_size p p_fdr auc",
    "quality": "recording status reason seconds_used subject group seconds epochs sfreq channels "
    "channels_left_out duplicate_of simulated notes mains seconds_rejected share_rejected "
    "rejected_for channels_bad components_removed",
    "demographics": "variable group n mean sd counts test p",
    "predictions": "subject group class predicted correct probability_control probability_patient",
}


def test_nothing_that_was_promised_is_gone():
    assert sorted(pinned() - interface()) == []


def test_whatever_is_new_is_pinned():
    assert sorted(interface() - pinned()) == [], "run: python tests/interface.py"


def test_the_results_keep_their_columns_and_keys():
    classification = {"classifiers": "lda", "validation": "holdout"}
    results = run(
        study(subjects=8, statistics={"test": "student_t"}, classification=classification)
    )
    for table, columns in COLUMNS.items():
        assert list(getattr(results, table))[: len(columns.split())] == columns.split()
    assert {"accuracy", "balanced_accuracy", "kappa", "auc"} <= set(results.classification)
    assert {"format_version", "spec", "versions", "inputs", "warnings"} <= set(results.record)
