"""Power transforms that take the skew out of a variable. An exponent of 1 changes no shape.

A variable that is always positive is divided by its mean, and gets Box and Cox's transform. Any
other is standardised, and gets Yeo and Johnson's. Exponents stay within 0 to 2, where neither has
an upper bound, so that a very high value still gets a very high score.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core import Array, mean_defined

EXPONENTS = np.linspace(0, 2, 9)
SMALLEST = 1e-9  # Of its mean: where a positive variable meets a zero after all.


class Scale(NamedTuple):
    positive: Any
    origin: Array
    unit: Array

    @classmethod
    def of(cls, values: Array, positive: Any) -> "Scale":
        mean = mean_defined(values)
        sd = np.sqrt(mean_defined((values - mean) ** 2))
        return cls(positive, mean, np.where(positive, mean, np.where(sd > 0, sd, 1)))

    def _logs(self, values: Array) -> tuple[Array, Array]:
        """Both transforms are a sign times Box and Cox's of a positive number. Its logarithm."""
        u = (values - self.origin) / self.unit
        sign = np.where(self.positive | (u >= 0), 1.0, -1.0)
        return sign, np.log(np.maximum(1 + sign * u, SMALLEST))

    def forward(self, values: Array, exponents: Any) -> Array:
        from scipy.special import exprel

        sign, logs = self._logs(values)
        return np.asarray(sign * logs * exprel((1 + sign * (exponents - 1)) * logs))

    def log_slope(self, values: Array) -> Array:
        """The mean logarithm of the transform's slope is this, times the exponent less 1."""
        return mean_defined(np.multiply(*self._logs(values)))

    def back(self, y: Array, exponents: Array) -> Array:
        from scipy.special import inv_boxcox

        sign = np.where(self.positive | (y >= 0), 1.0, -1.0)
        exponents = 1 + sign * (exponents - 1)
        size = inv_boxcox(np.maximum(sign * y, -1 / np.maximum(exponents, SMALLEST)), exponents)
        return np.asarray(self.origin + self.unit * sign * (size - 1))
