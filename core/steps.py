"""The kinds of method that come before and after the measures."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from .method import Method
from .montage import Place
from .recording import Array, Entry, Layout, Recording
from .results import Outcome


class Source(Method):
    """Where the recordings of a study come from."""

    kind = "source"
    simulated: ClassVar[bool] = False
    reading_options: ClassVar[Sequence[str]] = ()
    """The parameters that say how to read a recording, and so hold for a model's new ones too."""

    @abstractmethod
    def entries(self) -> Sequence[Entry]:
        """List the recordings, without reading their samples."""

    @classmethod
    def suggest(cls, data: object) -> dict[str, Any] | None:
        """Parameters that would read `data` (a path, or objects in memory), if this source can."""
        return None

    def remarks(self) -> Sequence[str]:
        """What `eegplug init` tells the user it found or assumed, a sentence each."""
        return ()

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

    @classmethod
    def to_rate(cls, sfreq: float) -> Self | None:
        """A step that brings a recording to this rate, if that is what this one does."""
        return None

    def atlas(self) -> Mapping[str, Place]:
        """Where the channels lie that this step makes, if they are not electrodes."""
        return {}

    @abstractmethod
    def __call__(self, recording: Recording) -> Recording:
        """A new recording; the given one is left as it was."""


class StatisticalTest(Method):
    """A test of subjects' values, made on many variables at once."""

    kind = "test"
    compares: ClassVar[Literal["one", "two", "all", "within"]] = "two"
    """Whether it is given each group alone, each two groups, or all the groups together. A test
    "within" subjects is given each group alone, and then everyone as one group."""
    effect: ClassVar[str] = ""
    """The name of its effect size. For two groups, that is positive when the first is higher."""
    assumption: ClassVar[bool] = False
    """Whether it checks another test's assumption, and so is no finding."""
    for_norms: ClassVar[bool] = False
    """Whether it is the test of normality that norms use, unless their spec names another."""

    @abstractmethod
    def __call__(self, samples: Sequence[Array], seed: int = 0) -> Outcome:
        """Test groups given as finite (subjects, variables) arrays, each of two or more rows."""

    @property
    def finding(self) -> str:
        """What a variable does when the test is significant, in the report's words."""
        return "differs"

    def columns(self) -> Sequence[str]:
        """The columns of the participants table that it needs."""
        return ()

    def conditions(self) -> tuple[str, str] | None:
        """Two words of the recordings' names. It is then given each subject's first less second."""
        return None

    def with_columns(
        self, samples: Sequence[Array], table: Mapping[str, Array], seed: int
    ) -> Outcome:
        """The test, given its columns as (all the samples' subjects, k): numbers, or indicators."""
        return self(samples, seed)

    def follow_ups(self) -> "Sequence[StatisticalTest]":
        """Two-group tests to report where this one finds a difference."""
        return ()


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

    def classification(self) -> str:
        """Commented TOML for the inside of [classification], but for `classes`; or nothing."""
        return ""
