import os
import re
from contextlib import AbstractContextManager
from importlib.util import find_spec
from typing import Any

from ...core import Executor, Method, SpecError, Workers, hookimpl


class Dask(Executor):
    """A Dask cluster, given by its scheduler's address, its scheduler file or a Client.

    Workers are sent paths and return small results, so they must see the recordings and the
    results folder under the same paths. Each process takes one job at a time: start the workers
    with --nthreads 1. The jobs of a worker that dies go to the others.
    """

    name = "dask"

    @classmethod
    def accepts(cls, scheduler: object) -> bool:
        if isinstance(scheduler, str | os.PathLike):
            return bool(
                re.fullmatch(r"((tcp|tls|wss?|ucx)://)?[^/\s]+:\d+|.+\.json", str(scheduler))
            )
        return any(base.__module__.startswith("distributed.") for base in type(scheduler).__mro__)

    def connect(self, scheduler: Any) -> AbstractContextManager[Workers]:
        if not find_spec("distributed"):
            raise SpecError(
                'a scheduler needs Dask. In eegplug\'s folder, run: pip install ".[dask]"'
            )
        from ._dask import connected

        return connected(scheduler)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Dask]
