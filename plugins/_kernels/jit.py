"""How kernels are compiled: on first call, without the GIL, and cached on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

# numba notices changes only to a kernel's own file, so the files that kernels are built from name
# the folder. It is not beside the source: pip would leave it behind there, and the leftover
# folder would hide a later editable install.
_SHARED = b"".join(
    Path(__file__).with_name(f"{name}.py").read_bytes() for name in ("jit", "lanes", "elementary")
)
_FOLDER = Path(
    numba.config.CACHE_DIR or platformdirs.user_cache_dir("eegplug"),
    f"kernels-{hashlib.sha256(_SHARED).hexdigest()[:12]}",
)


def _compile(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    options |= {"nogil": True, "error_model": "numpy"}
    kernel: Callable[..., Any]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_FOLDER)
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the home folder nor the install can be written.
        kernel = numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = usual
    return kernel


def jit_sums(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel whose sums may be reordered, which lets them be vectorised."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, forceinline=True, fastmath={"contract"})


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel."""
    return _compile(function)
