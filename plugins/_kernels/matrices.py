"""Functions of symmetric matrices."""

from collections.abc import Callable

import numpy as np

from ...core import Array


def of_eigenvalues(function: Callable[[Array], Array], matrices: Array) -> Array:
    """That function of each (..., n, n) matrix, such as its logarithm."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray(vectors * function(values)[..., None, :] @ vectors.swapaxes(-1, -2))
