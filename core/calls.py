"""What a user may give a method when calling it: any array, a band's name, or an MNE object."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from .errors import SpecError, unknown
from .parameters import BANDS, Band

Adapter = Callable[..., Any]
"""Applies a method to an MNE object: (method, object, the call's other arguments)."""
_adapters: list[Adapter] = []


def adapt_with(adapter: Adapter) -> None:
    """The registry supplies this, since reading MNE's objects is the work of a source."""
    _adapters[:] = [adapter]


def is_mne(given: object) -> bool:
    """Whether it is a Raw or Epochs, found out without importing MNE."""
    return any(base.__name__ in ("BaseRaw", "BaseEpochs") for base in type(given).__mro__)


def on_mne(method: Any, instance: Any, *given: Any, **named: Any) -> Any:
    if not _adapters:
        raise SpecError("to give a method an MNE object, import eegplug.registry first")
    return _adapters[0](method, instance, *given, **named)


def band_of(given: Any, method: Any) -> Band:
    """A band from its name or edges. The method's own bands come before the standard ones."""
    if isinstance(given, Band):
        return given
    if isinstance(given, str):
        known = {name: Band(name=name, low=low, high=high) for name, (low, high) in BANDS.items()}
        known |= {b.name: b for b in getattr(method, "bands", ()) if isinstance(b, Band)}
        if given not in known:
            raise unknown("band", given, known)
        return known[given]
    try:
        return Band.model_validate([float(edge) for edge in given])
    except (TypeError, ValueError):
        raise SpecError(f"a band is a name, or (low, high) in Hz, not {given!r}") from None


def accepting(call: Callable[..., Any], arrays: int, band_at: int | None) -> Callable[..., Any]:
    """Hand `call` its first `arrays` arguments as contiguous float64, and a band as its edges."""
    names = list(inspect.signature(call).parameters)[1:]

    def edges(band: Any, method: Any) -> Any:
        return band_of(band, method).edges if isinstance(band, str | Band) else band

    @functools.wraps(call)
    def converted(self: Any, *given: Any, **named: Any) -> Any:
        values = list(given)
        values += [named.pop(n) for n in names[len(values) : max(arrays, 1)] if n in named]
        if values and is_mne(values[0]):
            return on_mne(self, *values, **named)
        values[:arrays] = map(_floats, values[:arrays])
        self._check_arrays(values[:arrays])
        if band_at is not None:
            values[band_at : band_at + 1] = [edges(b, self) for b in values[band_at : band_at + 1]]
            named |= {n: edges(named[n], self) for n in names[band_at : band_at + 1] if n in named}
        return call(self, *values, **named)

    return converted


def _floats(given: Any) -> Any:
    if hasattr(given, "get_data"):
        raise SpecError(
            f"this takes no {type(given).__name__}. Give an array in microvolts, such as "
            'get_data(units="uV")'
        )
    try:
        if np.iscomplexobj(given) or np.ndim(given) == 0:
            raise TypeError("it is complex, or a single value")
        if hasattr(given, "filled"):  # What is masked is missing.
            given = given.astype(float).filled(np.nan)
        return np.require(np.asarray(given), np.float64, ["C", "W"])
    except (TypeError, ValueError) as error:
        raise SpecError(f"the input must be an array of real numbers: {error}") from None
