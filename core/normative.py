"""The steps of Aguilar's normative database. A subject's values are (epochs, variables)."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .method import Method
from .recording import Array


class NormativeStep(Method):
    kind = "normative"
    usual: ClassVar[bool] = False
    """Whether a spec that names no step of this sort gets this one."""


class Reliability(NormativeStep):
    """How repeatable each variable is within a subject."""

    @abstractmethod
    def __call__(self, x: Array, seed: int, again: Array | None = None) -> Array:
        """From 0 to 1 per variable. `again` is a second visit's values, where there is one."""


class Augmentation(NormativeStep):
    """A way to make more epochs out of a subject's own."""

    @abstractmethod
    def __call__(self, epochs: Array, measure: Callable[[Array], Array], seed: int) -> Array:
        """The values of the made epochs. `measure` gives those of (epochs, channels, samples)."""


class Transform(NormativeStep):
    """A rising function that brings positive values closer to a normal distribution."""

    def fit(self, x: Array) -> Array:
        """One subject's parameter for each variable. The norms use the subjects' mean."""
        return np.zeros(x.shape[1])

    @abstractmethod
    def __call__(self, x: Array, parameters: Array) -> Array: ...


class EpochFilter(NormativeStep):
    """A way to drop epochs until every variable of a subject is normal."""

    @abstractmethod
    def __call__(self, x: Array, seed: int) -> NDArray[np.bool_]:
        """The epochs to keep: its best try. Whether that suffices is tested afterwards."""


class SubjectDistance(NormativeStep):
    """How far apart two subjects are, from each variable's mean and SD over their epochs."""

    @abstractmethod
    def __call__(self, mean: Array, sd: Array, other_mean: Array, other_sd: Array) -> Array:
        """Per variable, broadcast. The overall distance is the root of the sum of squares."""


class Partition(NamedTuple):
    labels: NDArray[np.intp]
    cut: float | None = None
    """The distance within which a person belongs to a cluster, if the method gives one."""
    merges: Array | None = None
    """SciPy's linkage matrix, if there is a tree."""


class Strata(NormativeStep):
    """A way to divide the healthy subjects."""

    @abstractmethod
    def __call__(self, means: Array, distances: Array, ages: Array, seed: int) -> Partition:
        """From (subjects, variables), (subjects, subjects) and (subjects,). Ages may be NaN."""


class Scores(NormativeStep):
    """How unusual each of a person's variables is."""

    @abstractmethod
    def __call__(self, person: Array, subjects: Array) -> Sequence[Array]:
        """z and z_conditional, from a person's means and the (subjects, variables) of the norms."""
