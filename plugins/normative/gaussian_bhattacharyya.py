import numpy as np

from ...core import Array, Method, SubjectDistance, hookimpl


class GaussianBhattacharyya(SubjectDistance):
    """The Bhattacharyya distance of two normal distributions.

    (μ₁ − μ₂)²/(4(σ₁² + σ₂²)) + ½ ln((σ₁² + σ₂²)/(2σ₁σ₂)).
    """

    name = "gaussian_bhattacharyya"
    usual = True

    def __call__(self, mean: Array, sd: Array, other_mean: Array, other_sd: Array) -> Array:
        both = sd**2 + other_sd**2
        return np.asarray(
            (mean - other_mean) ** 2 / (4 * both) + np.log(both / (2 * sd * other_sd)) / 2
        )


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [GaussianBhattacharyya]
