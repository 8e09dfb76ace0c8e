"""How kernels are compiled: on first call, without the GIL, and cached on disk."""

from collections.abc import Callable
from typing import Any

import numba


def _compile(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    options |= {"nogil": True, "error_model": "numpy"}
    kernel: Callable[..., Any]
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the home folder can be written.
        kernel = numba.njit(**options)(function)
    return kernel


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel.

    The cache notices changes only to the kernel's own file, so kernels that call each other
    share a file.
    """
    return _compile(function)
