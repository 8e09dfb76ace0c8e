import numpy as np

from ...core import Array, Method, Transform, hookimpl


class BoxCox(Transform):
    """The Box-Cox transform (x^λ − 1)/λ, which is ln x at λ = 0.

    Per variable, λ is the mean of the subjects' maximum-likelihood values, each within ±5.
    """

    name = "box_cox"
    usual = True
    references = ("Box and Cox 1964, J R Stat Soc B 26(2):211-252",)

    def fit(self, x: Array) -> Array:
        from scipy.special import boxcox

        # Over its geometric mean, the likelihood is highest where the variance is lowest.
        scaled = np.exp(np.log(x) - np.log(x).mean(axis=0))
        low, high = np.full((2, x.shape[1]), [[-5.0], [5.0]])
        for _ in range(30):
            middle = (low + high) / 2
            rising = boxcox(scaled, middle + 1e-5).var(axis=0) > boxcox(scaled, middle - 1e-5).var(
                axis=0
            )
            low, high = np.where(rising, low, middle), np.where(rising, middle, high)
        return np.asarray((low + high) / 2)

    def __call__(self, x: Array, parameters: Array) -> Array:
        from scipy.special import boxcox

        return np.asarray(boxcox(x, parameters))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [BoxCox]
