"""The steps that surrogates are made of."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core import Array, SpecError, Surrogate

Maker = Callable[["np.random.Generator"], Array]


class Prepared(Surrogate):
    """A surrogate that does once, in `maker`, whatever depends on the signal alone."""

    @abstractmethod
    def maker(self, x: Array) -> Maker: ...

    def __call__(self, x: Array, rng: "np.random.Generator") -> Array:
        if x.ndim != 2 or x.shape[1] < 2:
            raise SpecError(f"a surrogate is made of (channels, samples), not the shape {x.shape}")
        finite = np.isfinite(x).all(axis=1, keepdims=True)
        return np.where(finite, self.maker(np.where(finite, x, 0))(rng), np.nan)


def turned(spectra: Any, samples: int, rng: "np.random.Generator") -> Any:
    """The signals of `spectra`, after the same random phases are added to every one."""
    from scipy.fft import irfft

    turns = np.exp(2j * np.pi * rng.random(spectra.shape[-1]))
    turns[0] = 1  # The mean is real, and so is the last bin of an even length.
    if samples % 2 == 0:
        turns[-1] = 1
    return irfft(spectra * turns.astype(spectra.dtype), samples)


def in_order_of(model: Array, ordered: Array) -> Array:
    """Each row of sorted values, put in the rank order of that row of `model`."""
    from .._kernels.sorting import argsort

    out = np.empty(model.shape)
    for row, order, values in zip(out, argsort(model), ordered, strict=True):
        row[order] = values
    return out
