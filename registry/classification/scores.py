"""How good out-of-sample probabilities are. They come as (repeats, subjects, classes)."""

from typing import Any

import numpy as np
from scipy.stats import rankdata

from ...core import Array

RESAMPLES = 2000


def confusion(probabilities: Array, y: Any) -> Array:
    """(repeats, true class, predicted class)"""
    one_hot = np.eye(probabilities.shape[-1])
    return np.asarray(one_hot[y].T @ one_hot[probabilities.argmax(axis=-1)])


def scores(probabilities: Array, y: Any) -> dict[str, float]:
    """Each figure's mean over the repeats. The AUC is that of each class against the rest."""
    table, n = confusion(probabilities, y), len(y)
    right, sizes = table.diagonal(axis1=1, axis2=2), np.bincount(y)
    accuracy, chance = right.sum(axis=1) / n, table.sum(axis=1) @ sizes / n**2
    own_ranks = (rankdata(probabilities, axis=1) * np.eye(len(sizes))[y]).sum(axis=1)
    found = {
        "accuracy": accuracy,
        "balanced_accuracy": right / sizes,
        "kappa": (accuracy - chance) / (1 - chance),
        "auc": (own_ranks / sizes - (sizes + 1) / 2) / (n - sizes),
    }
    if len(sizes) == 2:
        found |= {"sensitivity": right[:, 1] / sizes[1], "specificity": right[:, 0] / sizes[0]}
    return {name: float(values.mean()) for name, values in found.items()}


def intervals(probabilities: Array, y: Any, seed: int) -> dict[str, list[float]]:
    """95 % intervals, by resampling each class's subjects.

    A bootstrap collapses when nobody is misclassified, so each share's interval is widened to
    Wilson's where that is wider. Neither covers the luck of the training set.
    """
    from scipy.stats import binomtest

    rng, found = np.random.default_rng(seed), scores(probabilities, y)
    members = [np.flatnonzero(y == label) for label in np.unique(y)]
    draws = (
        np.concatenate([rng.choice(own, len(own)) for own in members]) for _ in range(RESAMPLES)
    )
    resampled = [list(scores(probabilities[:, rows], y[rows]).values()) for rows in draws]
    limits = dict(zip(found, np.percentile(resampled, [2.5, 97.5], axis=0).T.tolist(), strict=True))
    counts = {"accuracy": len(y), "balanced_accuracy": len(y)}
    counts |= {"specificity": len(members[0]), "sensitivity": len(members[-1])}
    for name in counts.keys() & limits.keys():
        low, high = binomtest(round(found[name] * counts[name]), counts[name]).proportion_ci(
            method="wilson"
        )
        limits[name] = [min(limits[name][0], float(low)), max(limits[name][1], float(high))]
    return limits
