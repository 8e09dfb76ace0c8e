"""The kinds of method that come before and after the measures."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from .method import Method
from .montage import Place
from .recording import Array, Entry, Layout, Recording
from .results import Outcome, Predictions


class Source(Method):
    """Where the recordings of a study come from."""

    kind = "source"
    simulated: ClassVar[bool] = False

    @abstractmethod
    def entries(self) -> Sequence[Entry]:
        """List the recordings, without reading their samples."""

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        """Parameters that would read `data` (a path, or objects in memory), if this source can."""
        return None

    @classmethod
    def example(cls, folder: Path) -> dict[str, Any]:
        """Parameters for the conformance checks, with any files they need written to `folder`."""
        return dict(cls.examples[0]) if cls.examples else {}


class Preprocessor(Method):
    """A step from one recording to another."""

    kind = "preprocessing"

    def check(self, layout: Layout) -> Layout:
        """The layout after this step. SpecError if the step does not suit the recording."""
        return layout

    def atlas(self) -> Mapping[str, Place]:
        """Where the channels lie that this step makes, if they are not electrodes."""
        return {}

    @abstractmethod
    def __call__(self, recording: Recording) -> Recording:
        """A new recording; the given one is left as it was."""


class StatisticalTest(Method):
    """A test of subjects' values, made on many variables at once."""

    kind = "test"
    compares: ClassVar[Literal["one", "two", "all"]] = "two"
    """Whether it is given each group alone, each two groups, or all the groups together."""
    effect: ClassVar[str] = ""
    """The name of its effect size. For two groups, that is positive when the first is higher."""
    assumption: ClassVar[bool] = False
    """Whether it checks another test's assumption, and so is no finding."""

    @abstractmethod
    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        """Test groups given as finite (subjects, variables) arrays, each of two or more rows."""

    def follow_ups(self) -> "Sequence[StatisticalTest]":
        """Two-group tests to report where this one finds a difference."""
        return ()


class Classifier(Method):
    """A model that tells groups apart."""

    kind = "classifier"
    routine: ClassVar[bool] = False
    """Whether the statistics score it on each variable unless the spec says otherwise."""

    @abstractmethod
    def estimator(self, seed: int) -> Any:
        """A new, unfitted scikit-learn classifier."""

    def per_variable(self, x: Array, positive: NDArray[np.bool_], seed: int = 0) -> Predictions:
        """Classify by each column of x alone. Override this where a faster way exists."""
        in_sample, left_out = np.empty((2, *x.shape), bool)
        for variable in range(x.shape[1]):
            column = x[:, [variable]]
            in_sample[:, variable] = self.estimator(seed).fit(column, positive).predict(column)
            for subject in range(len(x)):
                rest = np.arange(len(x)) != subject
                model = self.estimator(seed).fit(column[rest], positive[rest])
                left_out[subject, variable] = model.predict(column[[subject]])[0]
        return Predictions(in_sample, left_out)


class Preset(Method):
    """A ready study, which `eegplug init` fits to a folder."""

    kind = "preset"
    priority: ClassVar[int] = 0
    """The preset with the highest priority is the default."""

    @abstractmethod
    def study(self, layouts: Sequence[Layout]) -> str:
        """Commented TOML for the preprocessing, epochs and measures of such recordings."""

    @abstractmethod
    def statistics(self, groups: int) -> str:
        """Commented TOML for the inside of [statistics], for two or more groups."""
