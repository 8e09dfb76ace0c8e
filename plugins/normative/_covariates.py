"""Age and sex as the columns of a linear model."""

from typing import Any

import numpy as np

from ...core import Array, Arrays, People, mean_defined

FEWEST_OF_A_SEX = 10
SHORTEST_SPAN = 10  # Years.


def chosen(people: People, line_from: int, curve_from: int) -> Arrays:
    """Which columns so many people can bear. `knots` are evenly spaced over their ages."""
    ages, knots = people.age[np.isfinite(people.age)], np.empty(0)
    if len(ages) >= line_from and np.ptp(ages) >= SHORTEST_SPAN:
        count = 2 + min(2, len(ages) // curve_from)
        knots = np.linspace(ages.min() // 5 * 5, -(-ages.max() // 5) * 5, count)
    fewest = min((people.sex == 0).sum(), (people.sex == 1).sum())
    by_sex = len(people.sex) >= line_from and fewest >= FEWEST_OF_A_SEX
    return {"knots": knots, "by_sex": np.array(by_sex)}


def scaled_age(fitted: Arrays, people: People) -> Array:
    """From 0 to 1. Beyond the norms' ages, it stays at the nearest end."""
    knots = fitted["knots"]
    if not len(knots):
        return np.full(len(people.age), np.nan)
    return np.asarray(((people.age - knots[0]) / np.ptp(knots)).clip(0, 1))


def columns(fitted: Arrays, people: People) -> Array:
    """(people, columns): a natural cubic spline of age, and sex. NaN where those are unknown."""
    age, knots = scaled_age(fitted, people), np.linspace(0, 1, len(fitted["knots"]))
    cubes = [np.maximum(age - knot, 0) ** 3 / (1 - knot) for knot in knots[:-1]]
    found: list[Any] = [age] * bool(len(knots)) + [cube - cubes[-1] for cube in cubes[:-1]]
    found += [people.sex] * bool(fitted["by_sex"])
    return np.reshape(found, (-1, len(age))).T


def filled(design: Array, usual: Array | None = None) -> Array:
    """An unknown cell becomes the usual one: by default, its column's mean."""
    return np.where(np.isnan(design), mean_defined(design) if usual is None else usual, design)
