from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field, PositiveFloat, PositiveInt

from ...core import Classifier, Method, Several, hookimpl


class Mlp(Classifier):
    """A perceptron with one hidden layer of sigmoid units."""

    name = "mlp"
    in_words = "a multilayer perceptron"
    parameter_units = {"penalty": ""}

    units: Several[PositiveInt] = Field((5, 20), min_length=1, description="Sizes to choose among.")
    penalty: Several[PositiveFloat] = Field((0.1, 1), min_length=1, description="Ridge penalties.")

    def estimator(self, seed: int) -> Any:
        from sklearn.neural_network import MLPClassifier

        return MLPClassifier(
            self.units[0], "logistic", solver="lbfgs", alpha=self.penalty[0], random_state=seed
        )

    def grid(self) -> Mapping[str, Sequence[Any]]:
        return {"hidden_layer_sizes": self.units, "alpha": self.penalty}


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Mlp]
