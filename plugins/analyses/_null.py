"""Setting a recording's values against those of its surrogates."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from ...core import Array, Signal

T = TypeVar("T")


def over_surrogates(
    compute: Callable[["np.random.Generator"], T], count: int, signal: Signal
) -> Iterator[T]:
    """`compute` for each surrogate, in order, with only a few in memory at a time.

    Each has a generator of its own, so the number of threads changes nothing.
    """
    generators = (np.random.default_rng([signal.seed, index]) for index in range(count))
    if signal.threads == 1:
        yield from map(compute, generators)
        return
    pending: deque[Future[T]] = deque()
    with ThreadPoolExecutor(signal.threads) as pool:
        for generator in generators:
            pending.append(pool.submit(compute, generator))
            if len(pending) > 2 * signal.threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


class Null:
    """Running sums of surrogates' values. A surrogate without a value is not counted."""

    def __init__(self, observed: Array) -> None:
        self.observed = observed
        self._count, self._total, self._squares, self._reached = np.zeros((4, *observed.shape))

    def add(self, values: Array) -> None:
        known = np.isfinite(values) & np.isfinite(self.observed)
        self._count += known
        self._total += np.where(known, values, 0)
        # Squares of the excess, since those of the values would cancel in the variance.
        self._squares += np.where(known, values - self.observed, 0) ** 2
        self._reached += values >= self.observed

    @property
    def mean(self) -> Array:
        return np.asarray(self._total / np.where(self._count > 0, self._count, np.nan))

    @property
    def normalised(self) -> Array:
        return self.observed / np.where(self.mean != 0, self.mean, np.nan)

    @property
    def z(self) -> Array:
        excess = self.observed - self.mean
        variance = (self._squares - self._count * excess**2) / np.maximum(self._count - 1, 1)
        return np.asarray(
            excess / np.sqrt(np.where((variance > 0) & (self._count > 1), variance, np.nan))
        )

    @property
    def p(self) -> Array:
        return np.where(self._count > 0, (1 + self._reached) / (1 + self._count), np.nan)
