"""Running jobs on other machines. Without an executor, a run uses this machine's cores."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from .method import Method


class Workers(Protocol):
    def ask(self, question: Callable[[], Any]) -> dict[str, Any]:
        """Each worker's answer, or the exception that it raised, by the worker's name."""

    def finished(
        self, job: Callable[[Any], Any], items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Each item's position and result, in any order; ChildProcessError if it kills workers."""


class Executor(Method):
    """A way to reach a cluster."""

    kind = "executor"

    @classmethod
    @abstractmethod
    def accepts(cls, scheduler: object) -> bool:
        """Whether this is one of its addresses or clients."""

    @abstractmethod
    def connect(self, scheduler: Any) -> AbstractContextManager[Workers]: ...
