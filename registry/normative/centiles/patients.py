"""Which group a person is nearest: the healthy, or one of the patients'."""

from collections.abc import Sequence

import numpy as np

from ....core import Array, Arrays, Standing, mean_defined

REACH = 4
"""Twice as far from a group's average as its usual member, a person is near no group."""


def fit(groups: Sequence[Array], standing: Standing) -> Arrays:
    """From each group's z against the healthy norms. Each measure weighs the same."""
    means = np.array([mean_defined(z) for z in groups])
    variances = np.array(
        [mean_defined((z - mean) ** 2) for z, mean in zip(groups, means, strict=True)]
    )
    weights = np.zeros(means.shape[1])
    for columns in standing.finest():
        weights[columns] = 1 / len(columns)
    weights[~np.isfinite(means).all(axis=0)] = 0
    sizes = np.array([len(z) for z in groups])
    pooled = np.maximum(variances.mean(axis=0), 1e-9)
    fitted = {"means": means, "variance": pooled, "weights": weights, "sizes": sizes}
    own = [squared_distances(fitted, z)[:, at] for at, z in enumerate(groups)]
    return fitted | {"reach": np.array(REACH * np.median(np.concatenate(own)))}


def squared_distances(fitted: Arrays, z: Array) -> Array:
    """(people, groups), in SDs, less what the error of a small group's mean adds."""
    weights = fitted["weights"] * np.isfinite(z)
    squares = np.nan_to_num((z[:, None] - fitted["means"]) ** 2 / fitted["variance"])
    mean = np.einsum("ngv,nv->ng", squares, weights) / weights.sum(axis=1)[:, None]
    return np.asarray(mean - 1 / fitted["sizes"])


def confusion(groups: Sequence[Array], standing: Standing, folds: int = 10) -> list[list[int]]:
    """(true group, nearest group), by cross-validation."""
    counts = np.zeros((len(groups),) * 2, int)
    for fold in range(folds):
        tests = [np.arange(len(z)) % folds == fold for z in groups]
        fitted = fit([z[~test] for z, test in zip(groups, tests, strict=True)], standing)
        for row, z, test in zip(counts, groups, tests, strict=True):
            nearest = squared_distances(fitted, z[test]).argmin(axis=1)
            row += np.bincount(nearest, minlength=len(groups))
    return [[int(count) for count in row] for row in counts]
