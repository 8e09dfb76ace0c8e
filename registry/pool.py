"""Running one job per recording, on several cores, with a progress bar."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

import joblib
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from threadpoolctl import threadpool_limits

from ..core import EegplugError, SpecError

T = TypeVar("T")
R = TypeVar("R")


def share_cores(jobs: int | None, items: int) -> tuple[int, int]:
    """How many processes to start, and how many threads each may then use."""
    if jobs is not None and jobs < 1 and jobs != -1:
        raise SpecError(f"jobs must be 1 or more, or -1 for every core, not {jobs}")
    cores = joblib.cpu_count() if jobs in (None, -1) else jobs
    workers = max(1, min(cores, items))
    return workers, max(1, cores // workers)


def each(
    function: Callable[[T], R], items: Sequence[T], workers: int, title: str, progress: bool
) -> list[R]:
    """`function` of every item, in order. BLAS gets one thread, so sums never change order."""
    calls = (joblib.delayed(function)(item) for item in items)
    try:
        with threadpool_limits(1), joblib.parallel_config("loky", inner_max_num_threads=1):
            results: Any = joblib.Parallel(
                workers, return_as="generator", batch_size=1, max_nbytes=None
            )(calls)
            return list(tracked(results, len(items), title, progress))
    except BrokenProcessPool:
        raise EegplugError(
            "a worker process died, most likely for lack of memory. What was finished is kept: "
            "run the same command again, with fewer jobs."
        ) from None


def tracked(items: Iterable[T], total: int, title: str, progress: bool) -> Iterator[T]:
    if not progress:
        yield from items
        return
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    remaining = Progress.get_default_columns()[-1]
    with Progress(*columns, remaining, console=Console(stderr=True), redirect_stdout=False) as bar:
        yield from bar.track(items, total, description=title)
