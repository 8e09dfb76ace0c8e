"""Jobs as Dask futures."""

import logging
import os
import queue
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker

from ...core import EegplugError, SpecError, Workers, warn

CONNECT_SECONDS = 10
IDLE_SECONDS = 300
"""How long a cluster may have no worker."""
MOST_SUBMITTED = 2000


@contextmanager
def connected(scheduler: Any) -> Iterator[Workers]:
    with ExitStack() as stack:
        client = (
            scheduler if isinstance(scheduler, Client) else stack.enter_context(_client(scheduler))
        )
        yield _Workers(client)


def _client(scheduler: Any) -> Any:
    is_file = str(scheduler).endswith(".json")
    if is_file and not os.path.isfile(scheduler):  # noqa: PTH113 (a path, or its text)
        raise SpecError(f"there is no scheduler file {scheduler}. Check the path.")
    where = {"scheduler_file": str(scheduler)} if is_file else {"address": scheduler}
    # Losing the scheduler would log a traceback, where the run gives the cause in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(**where, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise EegplugError(
            f"no Dask scheduler answers at {scheduler} ({error}). Start one, or check the address."
        ) from None


class _Box:
    """Dask would take lists, tuples and data classes apart, to look for futures in them."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _hold(box: _Box) -> _Box:
    return box


def _apply(job: _Box, item: _Box) -> _Box:
    return _Box(job.content(item.content))


class _Workers:
    def __init__(self, client: Any) -> None:
        self._client, self._seen = client, time.monotonic()
        while not self._threads():
            time.sleep(0.2)
        if max(self._threads(), default=1) > 1:
            warn(
                "some workers have several threads, but a process takes one job at a time. To use "
                "every core, start them with --nthreads 1 and --nworkers N"
            )

    def _threads(self) -> list[int]:
        """Each worker's. An error once the cluster has been empty for too long."""
        if threads := list(self._client.nthreads().values()):
            self._seen = time.monotonic()
        elif time.monotonic() - self._seen > IDLE_SECONDS:
            raise EegplugError(
                f"the cluster has had no worker for {IDLE_SECONDS} s. What was finished is kept: "
                "start some, and run the same command again."
            )
        return threads

    def ask(self, question: Callable[[], Any]) -> dict[str, Any]:
        return dict(self._client.run(question, on_error="return"))

    def finished(
        self, job: Callable[[Any], Any], items: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting, running = enumerate(items), dict[Any, int]()
        # A task, unlike scattered data, is made again when the worker that holds it dies.
        shared = self._submit(_hold, _Box(job))
        try:
            for _ in items:
                for at, item in islice(waiting, MOST_SUBMITTED - len(running)):
                    running[future := self._submit(_apply, shared, _Box(item))] = at
                    future.add_done_callback(done.put)
                future = self._next(done)
                yield running.pop(future), self._result(future)
        finally:
            if self._client.status == "running":
                self._client.cancel([*running, shared])

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Of a large job.
            return self._client.submit(*call, pure=False)

    def _next(self, done: "queue.SimpleQueue[Any]") -> Any:
        self._seen = time.monotonic()
        while True:
            try:
                return done.get(timeout=5)
            except queue.Empty:
                self._threads()

    def _result(self, future: Any) -> Any:
        if future.cancelled():
            raise EegplugError(
                "the scheduler dropped the work, or has gone. What was finished is kept: run the "
                "same command again."
            )
        try:
            return future.result().content
        except KilledWorker:
            return ChildProcessError()
