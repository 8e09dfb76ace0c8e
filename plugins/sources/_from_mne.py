"""From MNE's objects to a Recording."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import mne
import numpy as np

from ...core import Array, DataError, Recording, channel_order, warn
from ._labels import sort_labels


def to_recording(
    instance: Any, rename: Mapping[str, str], microvolts: Mapping[str, float] | None = None
) -> Recording:
    """Convert a Raw or Epochs. `microvolts` has the factors of labels not in volts."""
    labels = instance.ch_names
    found = sort_labels(dict(zip(labels, instance.get_channel_types(), strict=True)), rename)
    if unused := [label for label in rename if label not in labels]:
        warn(f"`rename` names labels that the recording lacks: {', '.join(unused)}")
    if marked := [label for label in found.eeg if label in instance.info["bads"]]:
        warn(f"channels marked bad in the recording are left out: {', '.join(marked)}")
    wanted = [label for label in found.eeg if label not in marked]
    if not wanted:
        raise DataError(
            f"none of its channels is EEG ({', '.join(labels)}). Name those that are, as in "
            f'rename = {{ "{labels[0]}" = "Cz" }} under [source]'
        )

    picked = wanted + list(found.auxiliary)
    data = instance.get_data(picks=[labels.index(label) for label in picked], verbose="error")
    if isinstance(instance, mne.BaseEpochs):
        cuts = range(0, len(data) * data.shape[2] + 1, data.shape[2])
        data, stretches = np.hstack(list(data)), tuple(pairwise(cuts))
    else:
        stretches = clean_stretches(instance)
    factors = [(microvolts or {}).get(label, 1e6) for label in picked]
    rows = dict(zip(picked, data * np.array(factors)[:, None], strict=True))

    chosen = _one_label_each({label: found.eeg[label] for label in wanted}, rows, rename)
    channels = tuple(sorted(chosen, key=channel_order))
    if not channels:
        raise DataError("every EEG label occurs twice. Choose with `rename` under [source]")
    return Recording(
        np.stack([rows[chosen[name]] for name in channels]),
        float(instance.info["sfreq"]),
        channels,
        stretches,
        auxiliary={name: rows[label].copy() for label, name in found.auxiliary.items()},
        left_out=tuple(label for label in labels if label not in chosen.values()),
    )


def _one_label_each(
    names: Mapping[str, str], rows: Mapping[str, Array], rename: Mapping[str, str]
) -> dict[str, str]:
    """Each channel's label. Two different signals that claim one channel are both left out."""
    claims = defaultdict(list)
    for label, name in names.items():
        claims[name].append(label)
    chosen = {}
    for name, labels in claims.items():
        first, *others = [label for label in labels if label in rename] or labels
        if all(np.array_equal(rows[first], rows[other]) for other in others):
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


def clean_stretches(raw: Any) -> tuple[tuple[int, int], ...]:
    """The sample ranges between BAD spans and boundaries."""
    sfreq, notes = raw.info["sfreq"], raw.annotations
    breaks = []
    for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True):
        start, kind = onset - raw.first_time, text.strip().casefold()
        if kind.startswith(("bad", "comment/bad")):
            breaks.append((round(start * sfreq), round((start + duration) * sfreq)))
        elif kind.startswith(("edge", "new segment")) or "boundary" in kind:
            # EEGLAB gives a boundary the duration of what was cut, which is no longer there.
            breaks.append((round(start * sfreq), round(start * sfreq)))
    stretches, position, end = [], 0, int(raw.n_times)
    for start, stop in [*sorted(breaks), (end, end)]:
        if min(start, end) > position:
            stretches.append((position, min(start, end)))
        position = max(position, stop)
    return tuple(stretches)
