from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field, PositiveFloat

from ...core import Classifier, Method, Several, hookimpl


class LogisticL2(Classifier):
    """Ridge logistic regression, the classes weighted equally."""

    name = "logistic_l2"

    c: Several[PositiveFloat] = Field(
        (0.001, 0.01, 0.1, 1), min_length=1, description="Inverse penalties to choose among."
    )

    def estimator(self, seed: int) -> Any:
        from sklearn.linear_model import LogisticRegression

        return LogisticRegression(C=self.c[-1], class_weight="balanced", max_iter=1000)

    def grid(self) -> Mapping[str, Sequence[Any]]:
        return {"C": self.c}


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [LogisticL2]
