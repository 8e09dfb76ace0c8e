"""Keeping the warnings that methods give."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ...core import EegplugWarning, warn


@contextmanager
def collected(notes: list[str]) -> Iterator[None]:
    """Add each new EegplugWarning to `notes` instead of showing it."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", EegplugWarning)
        show = warnings.showwarning

        def keep(message: object, category: type[Warning], *where: object) -> None:
            if not issubclass(category, EegplugWarning):
                show(message, category, *where)  # type: ignore[arg-type]
            elif str(message) not in notes:
                notes.append(str(message))

        warnings.showwarning = keep  # type: ignore[assignment]
        yield


@contextmanager
def kept_and_shown() -> Iterator[list[str]]:
    """Keep the warnings for a report, and show them at the end, even after a failure."""
    notes: list[str] = []
    try:
        with collected(notes):
            yield notes
    finally:
        for note in notes:
            warn(note)


def some_of(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def span(values: Iterable[float]) -> str:
    """The lowest to the highest, or the one value."""
    ordered = sorted(values)
    return " to ".join(f"{value:g}" for value in sorted({ordered[0], ordered[-1]}))


def by_note(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """One line for each distinct note, with the recordings that have it."""
    holders = defaultdict(list)
    for recording, own in notes.items():
        for note in own:
            holders[note].append(recording)
    return [f"{some_of(recordings)}: {note}" for note, recordings in holders.items()]
