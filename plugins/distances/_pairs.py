"""Sums over bins for every two channels.

Roots, logs and powers are taken once per channel, outside these kernels, which leaves a multiply
and an add per pair. Only the Jensen divergences need a logarithm per pair. Spectra have few bins
and come in many segments, so the segments are the innermost, vectorised loop.

Each function takes (channels, segments, bins) and gives (pairs, segments).
"""

from functools import cache
from typing import Any

import numpy as np

from ...core import Array
from .._elementary import exp, log
from .._jit import jit_sums


@jit_sums
def _differences(a: Any, b: Any, first: Any, second: Any, out: Any) -> None:
    for pair in range(len(out)):
        i, j = first[pair], second[pair]
        for k in range(a.shape[1]):
            for s in range(a.shape[2]):
                out[pair, s] += (a[i, k, s] - a[j, k, s]) * (b[i, k, s] - b[j, k, s])


@jit_sums
def _products(a: Any, b: Any, first: Any, second: Any, out: Any) -> None:
    for pair in range(len(out)):
        i, j = first[pair], second[pair]
        for k in range(a.shape[1]):
            for s in range(a.shape[2]):
                out[pair, s] += a[i, k, s] * b[j, k, s]


@jit_sums
def _mixture_entropy(p: Any, first: Any, second: Any, out: Any) -> None:
    for pair in range(len(out)):
        i, j = first[pair], second[pair]
        for k in range(p.shape[1]):
            for s in range(p.shape[2]):
                mixed = 0.5 * (p[i, k, s] + p[j, k, s])
                out[pair, s] -= mixed * log(mixed)


@jit_sums
def _mixture_power(p: Any, q: float, first: Any, second: Any, out: Any) -> None:
    for pair in range(len(out)):
        i, j = first[pair], second[pair]
        for k in range(p.shape[1]):
            for s in range(p.shape[2]):
                mixed = 0.5 * (p[i, k, s] + p[j, k, s])
                out[pair, s] += exp(q * log(mixed)) * (mixed > 0)


def _over_pairs(kernel: Any, arrays: tuple[Array, ...], *settings: float) -> Array:
    channels, segments, _ = arrays[0].shape
    first, second = pair_rows(channels)
    out = np.zeros((len(first), segments))
    kernel(*(np.ascontiguousarray(x.swapaxes(1, 2)) for x in arrays), *settings, first, second, out)
    return out


@cache
def pair_rows(channels: int) -> tuple[Any, Any]:
    first, second = np.triu_indices(channels, 1)
    return first.copy(), second.copy()


def differences(a: Array, b: Array) -> Array:
    """Σ (aᵢ − aⱼ)(bᵢ − bⱼ), which is exactly 0 for equal channels."""
    return _over_pairs(_differences, (a, b))


def products(a: Array, b: Array) -> Array:
    """Σ aᵢbⱼ."""
    return _over_pairs(_products, (a, b))


def mixture_entropy(p: Array) -> Array:
    """−Σ m ln m, with m = (pᵢ + pⱼ)/2."""
    return _over_pairs(_mixture_entropy, (p,))


def mixture_power(p: Array, q: float) -> Array:
    """Σ m^q, with m = (pᵢ + pⱼ)/2."""
    return _over_pairs(_mixture_power, (p,), q)
