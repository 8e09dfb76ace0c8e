"""From what a reader found in a file to a Recording."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ....core import Annotation, Array, DataError, Recording, channel_order, limits, marks, warn
from .._channels.labels import sort_labels
from .._channels.units import guessed, in_microvolts


class Options(NamedTuple):
    """What the spec says about reading."""

    rename: Mapping[str, str] = {}
    unit: str | None = None
    sfreq: float | None = None
    channels: Sequence[str] = ()
    variable: str | None = None
    axes: Sequence[str] = ()


@dataclass(frozen=True)
class Contents:
    """A file's channels, in terms that every format shares."""

    types: Mapping[str, str]
    """By label, in the file's order: "eeg" unless the format says otherwise."""
    fetch: Callable[[list[int]], Array]
    """Those rows, as a new (channels, samples) array."""
    samples: int
    sfreq: float
    factors: Mapping[str, float] = field(default_factory=dict)
    """By label, from what is fetched to microvolts; for `unitless`, to the file's numbers."""
    unitless: Collection[str] = ()
    annotations: Sequence[Annotation] = ()
    cuts: Sequence[int] = ()
    """The samples that do not follow on from the one before."""
    bad: Collection[str] = ()
    skipped: Sequence[str] = ()
    """Labels that the reader has left out already."""
    mains: float = 0
    passband: tuple[float, float] | None = None


def stated_passband(low: float, high: float, sfreq: float) -> tuple[float, float] | None:
    """Nothing for edges that are impossible, or that leave every frequency in."""
    band = float(low), float(min(high, sfreq / 2))
    return band if 0 <= band[0] < band[1] and band != (0, sfreq / 2) else None


def assemble(contents: Contents, options: Options) -> Recording:
    labels, rename = list(contents.types), options.rename
    limits.check_size(len(labels), contents.samples)
    contents, missing = _with_own_marks(contents)
    found = sort_labels(contents.types, rename)
    if unused := [label for label in rename if label not in labels]:
        warn(f"`rename` names labels that the recording lacks: {', '.join(unused)}")
    if not found.eeg:
        raise DataError(
            f"none of its channels is EEG ({', '.join(labels or contents.skipped)}). Name those "
            f'that are, as in rename = {{ "{next(iter(labels), "Ch1")}" = "Cz" }} under [source]'
        )

    def fetch(wanted: Sequence[str]) -> Array:
        rows = contents.fetch([labels.index(label) for label in wanted])
        with np.errstate(over="ignore"):  # What becomes infinite counts as a missing sample.
            rows *= np.array([contents.factors.get(label, 1) for label in wanted])[:, None]
        return rows

    chosen = _one_label_each(found.eeg, fetch, rename)
    if not (channels := tuple(sorted(chosen, key=channel_order))):
        raise DataError("every EEG label occurs twice. Choose with `rename` under [source]")
    picked = [*(chosen[name] for name in channels), *found.auxiliary]
    rows = fetch(picked)
    data = rows[: len(channels)]
    if blank := [at for at, label in enumerate(picked) if label in contents.unitless]:
        eeg = [rows[at] for at in blank if at < len(channels)]
        factor = in_microvolts(options.unit or "") or (guessed(eeg) if eeg else 1)
        with np.errstate(over="ignore"):
            for at in blank:
                rows[at] *= factor
    for span in missing:
        data[:, span] = np.nan
    if marked := [name for name in channels if chosen[name] in contents.bad]:
        warn(f"marked bad in the recording, and so taken as flat: {', '.join(marked)}")
        data[np.isin(channels, marked)] = 0
    return Recording(
        data,
        float(contents.sfreq),
        channels,
        _clean_stretches(contents),
        auxiliary={
            name: row.copy()  # A view would keep all the samples alive through every step.
            for name, row in zip(found.auxiliary.values(), rows[len(channels) :], strict=True)
        },
        left_out=(*(label for label in labels if label not in chosen.values()), *contents.skipped),
        annotations=tuple(note for note in contents.annotations if not _breaks(note.text)),
        mains=contents.mains,
        passband=contents.passband,
    )


def _with_own_marks(contents: Contents) -> tuple[Contents, list[slice]]:
    """The annotations that eegplug wrote, in one spelling; and the samples that have no value."""
    notes, missing = [], []
    for note in contents.annotations:
        text = note.text.removeprefix("Comment/")  # As MNE reads a BrainVision marker.
        if text == marks.MISSING:
            ends = (note.onset, note.onset + note.duration)
            missing.append(slice(*(max(0, round(end * contents.sfreq)) for end in ends)))
        else:
            own = text in (marks.CLEANED, marks.SIMULATED)
            notes.append(note._replace(text=text) if own else note)
    sfreq = contents.sfreq
    if any(note.text == marks.CLEANED for note in notes):
        sfreq = round(sfreq, 10)  # BrainVision stores the interval, and 95 Hz returns as 94.999…
    return replace(contents, annotations=notes, sfreq=sfreq), missing


def _one_label_each(
    names: Mapping[str, str], fetch: Callable[[Sequence[str]], Array], rename: Mapping[str, str]
) -> dict[str, str]:
    """Each channel's label. Two different signals that claim one channel are both left out."""
    claims = defaultdict(list)
    for label, name in names.items():
        claims[name].append(label)
    chosen = {}
    for name, labels in claims.items():
        first, *others = [label for label in labels if label in rename] or labels
        if all(np.array_equal(*fetch([first, other])) for other in others):
            chosen[name] = first
            if first in rename and name in labels and name != first:
                warn(f"{first!r} is renamed {name}, so the recording's own {name!r} is left out")
        else:
            warn(
                f"{' and '.join(map(repr, labels))} are both {name} but hold different signals, so "
                "neither is used. "
                f'To keep one, put rename = {{ "{first}" = "{name}" }} under [source]'
            )
    return chosen


def _breaks(text: str) -> str:
    """Whether an annotation marks a bad "span", a "point" at which the signal jumps, or neither."""
    kind = text.strip().casefold()
    if kind.startswith(("bad", "comment/bad")):
        return "span"
    return "point" if kind.startswith(("edge", "new segment")) or "boundary" in kind else ""


def _clean_stretches(contents: Contents) -> tuple[tuple[int, int], ...]:
    """The sample ranges between BAD spans, boundaries and gaps."""
    breaks = [(int(at), int(at)) for at in contents.cuts]
    for onset, duration, text in contents.annotations:
        # EEGLAB gives a boundary the duration of what was cut, which is no longer there.
        if kind := _breaks(text):
            end = onset + duration * (kind == "span")
            breaks.append((round(onset * contents.sfreq), round(end * contents.sfreq)))
    stretches, position, end = [], 0, contents.samples
    for start, stop in [*sorted(breaks), (end, end)]:
        if min(start, end) > position:
            stretches.append((position, min(start, end)))
        position = max(position, start, stop)  # A span may end before it starts.
    return tuple(stretches)


def from_array(
    data: Array, labels: Sequence[str], sfreq: float | None, options: Options
) -> Contents:
    """The contents of (channels, samples) whose file states little. The spec fills that in."""
    limits.check_size(*data.shape)
    if sfreq is not None and not 1 <= sfreq <= 1e6:
        sfreq = None
    if sfreq and options.sfreq and abs(sfreq / options.sfreq - 1) > 0.01:
        warn(f"its own rate of {sfreq:g} Hz is used, and not the spec's {options.sfreq:g} Hz")
    elif not (sfreq := options.sfreq or sfreq):
        raise DataError(
            "it does not state its sampling rate. Put that under [source], as in sfreq = 256, or "
            "give `eegplug init` the option --sfreq 256. If it is no recording, leave it out of "
            "`path`"
        )
    if not labels and options.channels and len(options.channels) != len(data):
        raise DataError(
            f"it has {len(data)} channels, and `channels` names {len(options.channels)}. Correct "
            "that list under [source]"
        )
    if not (labels := labels or options.channels):
        labels = [f"Ch{number + 1}" for number in range(len(data))]
        if not options.rename:
            warn(
                f"its channels have no names, and are called Ch1 to {labels[-1]}. For regions, "
                "maps and cleaning, list them in order under [source], as in "
                'channels = ["Fp1", "Fp2"]'
            )
    labels = [
        f"{label}-{labels[:at].count(label)}" if labels.count(label) > 1 else label
        for at, label in enumerate(labels)
    ]
    if len(set(labels)) < len(labels):
        raise DataError("several channels have one label. Give each its own")

    def fetch(rows: list[int]) -> Array:
        out = np.empty((len(rows), data.shape[1]))
        for target, row in zip(out, rows, strict=True):
            target[:] = data[row]
        return out

    return Contents(dict.fromkeys(labels, "eeg"), fetch, data.shape[1], sfreq, unitless=labels)
