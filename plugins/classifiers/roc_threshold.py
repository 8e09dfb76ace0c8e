from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import Array, Classifier, Method, Predictions, hookimpl
from ._threshold import Cut, best_cut, sorted_columns


class RocThreshold(Classifier):
    """The threshold of highest accuracy on one variable.

    It lies midway between two neighbouring values, in whichever direction is more accurate.
    Ties go to the widest gap between the two.

    Differs from Abásolo et al., who score the threshold on the subjects that chose it: that
    figure is given too, marked in-sample, beside the one that leaves each subject out in turn.
    """

    name = "roc_threshold"
    in_words = "an ROC threshold"
    routine = True
    two_classes_only = True

    def estimator(self, seed: int) -> Any:
        from ._threshold_estimator import ThresholdClassifier

        return ThresholdClassifier()

    def per_variable(self, x: Array, positive: NDArray[np.bool_], seed: int = 0) -> Predictions:
        ordered, labels, order = sorted_columns(x, positive)

        def without(subject: int) -> Cut:
            rest = (order != subject).T  # Taking one subject out leaves each column sorted.
            return best_cut(*(a.T[rest].reshape(-1, len(x) - 1).T for a in (ordered, labels)))

        cut = best_cut(ordered, labels)
        left_out = np.array([without(subject).predict(row) for subject, row in enumerate(x)])
        return Predictions(cut.predict(x), left_out, {"cut": cut.threshold})


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [RocThreshold]
