"""Independent components, by Picard."""

import warnings
from typing import Any

import numpy as np
from picard import picard

from ...core import Array

MOST_SAMPLES = 9000


class _Tanh:
    """Picard's own density, in single precision, where NumPy is several times faster."""

    def log_lik(self, y: Array) -> Any:
        size = abs(y.astype(np.float32))
        size += np.log(1 + np.exp(-2 * size))
        return size

    def score_and_der(self, y: Array) -> tuple[Array, Array]:
        score = np.tanh(y.astype(np.float32))
        return score.astype(float), (1 - score * score).astype(float)


def separated(x: Array, most: int, seed: int) -> tuple[Array, Array]:
    """The filters that give the components, and their maps: each (components, channels)."""
    x = x[:, :: 1 + x.shape[1] // MOST_SAMPLES]
    variances, axes = (each[..., ::-1] for each in np.linalg.eigh(np.cov(x)))
    # A reference or an interpolated channel lowers the rank, and n² weights need their data.
    count = min(most, (variances > 1e-6 * variances[0]).sum(), int((x.shape[1] / 20) ** 0.5))
    axes = axes[:, :count] * np.sign(axes[abs(axes[:, :count]).argmax(axis=0), range(count)])
    whitening = axes.T / np.sqrt(variances[:count, None])
    # Stopped sooner, or without the orthogonal constraint, the rounding of a file's samples would
    # change the components noticeably.
    settings = {"whiten": False, "ortho": True, "extended": False, "check_fun": False}
    with warnings.catch_warnings(action="ignore"):  # The last, Gaussian ones never settle.
        _, rotation, _ = picard(
            whitening @ x, _Tanh(), tol=1e-4, max_iter=200, random_state=seed, **settings
        )
    return rotation @ whitening, np.linalg.pinv(rotation @ whitening).T
