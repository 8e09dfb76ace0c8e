from typing import Any

from pydantic import Field

from ...core import Method, Regressor, hookimpl


class RidgeRegression(Regressor):
    """One ridge regression for each family of features, with their estimates averaged.

    The families are scaled as in `averaged_ridge`, and the penalty is fixed. Its estimates lean
    towards the mean of the training subjects, so it overrates low scores and underrates high ones.
    """

    name = "ridge_regression"
    in_words = "ridge regressions averaged over the families of features"
    usual = True
    references = ("Hoerl and Kennard 1970, Technometrics 12(1):55-67",)
    parameter_units = {"penalty": ""}

    penalty: float = Field(1, gt=0, description="The weight of the squared coefficients.")

    def estimator(self, seed: int) -> Any:
        from .._kernels.family_ridge import FamilyRidgeRegressor

        return FamilyRidgeRegressor(self.penalty, *self.families or ())


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [RidgeRegression]
