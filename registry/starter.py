"""Writing a first spec for a folder of recordings, or for a simulated cohort."""

import json
import os
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from ..core import EegplugError, Entry, Layout, Preset, Source, SpecError, warn
from .catalogue.building import get
from .catalogue.discovery import derived_from, find, methods
from .execution.kept_warnings import span
from .measuring.loading import check
from .spec import RunSpec, load_spec, suggest_source
from .study.quality import warn_of
from .study.subjects import group_order
from .validator import read_all, warn_if_slow

SMALLEST_CLASS = 6


def starter_spec(
    data: str | os.PathLike[str] | None,
    preset: str | None = None,
    *,
    folder: str | os.PathLike[str] = ".",
    progress: bool = False,
    source: Mapping[str, Any] | None = None,
) -> str:
    """A commented TOML spec, to be saved in `folder`. Without `data`, the cohort is simulated.

    `source` has keys of [source] that the files cannot tell, such as their rate.
    """
    chosen = find(preset, Preset)() if preset else _default_preset()
    table = _simulated_source() if data is None else _source_for(Path(data))
    table = {**table, **(source or {})}
    found: Source = get(table["plugin"], **{k: v for k, v in table.items() if k != "plugin"})
    entries = found.entries()
    readings = read_all(entries, None, progress)
    warn_of(readings)
    layouts = [reading.layout for reading in readings if reading.layout and not reading.error]
    relative = {
        key: _from(Path(folder), value) if isinstance(value, Path) else value
        for key, value in table.items()
    }
    sections = [
        f"# The {chosen.name} preset. {chosen.summary()}\n"
        "# eegplug is a research tool, not a medical device.\n"
        "# `eegplug show NAME` explains any plugin named below.\n\nseed = 0",
        f"{_found(layouts, found)}\n{tomli_w.dumps({'source': relative})}",
        chosen.study(layouts),
        _statistics(chosen, entries),
        _classification(chosen, entries),
    ]
    text = "\n\n".join(section.strip() for section in sections if section) + "\n"
    _warn_as_validate_would(load_spec(tomllib.loads(text) | {"source": found}), layouts)
    return text


def _warn_as_validate_would(spec: RunSpec, layouts: Sequence[Layout]) -> None:
    after = []
    for layout in layouts:
        try:
            after.append(check(layout, spec.preprocess, spec.epochs.seconds, spec.measures))
        except EegplugError as error:
            warn(f"the spec does not suit some recordings: {error}")
    warn_if_slow(spec, after)


def _built_in(kind: str) -> list[Any]:
    return [each.method for each in methods(kind) if each.package == "eegplug"]


def _default_preset() -> Preset:
    if not (presets := _built_in(Preset.kind) or derived_from(Preset)):
        raise EegplugError("no preset is installed. Reinstall eegplug.")
    best: type[Preset] = max(presets, key=lambda preset: preset.priority)
    return best()


def _simulated_source() -> dict[str, Any]:
    for source in _built_in(Source.kind):
        if source.simulated:
            return {"plugin": source.name}
    raise EegplugError("no source of simulated recordings is installed. Reinstall eegplug.")


def _source_for(data: Path) -> Mapping[str, Any]:
    if table := suggest_source(data.absolute()):
        return table
    cause = (
        "holds no recording that an installed source reads" if data.exists() else "does not exist"
    )
    raise SpecError(f"{data} {cause}. Give a folder of EEG, BIDS, MATLAB, NumPy or text files.")


def _from(folder: Path, path: Path) -> str:
    """The path as seen from the spec, unless the two have only the root in common."""
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    near = path.parts[:2] == folder.parts[:2]
    return (Path(os.path.relpath(path, folder)) if near else path).as_posix()


def _found(layouts: Sequence[Layout], source: Source) -> str:
    hum = Counter(layout.mains for layout in layouts if layout.mains)
    mains = " and ".join(f"{hertz:g} Hz in {count}" for hertz, count in sorted(hum.items()))
    lines = [
        f"{'Simulated' if source.simulated else 'Found'}: {len(layouts)} recordings, "
        f"{span([len(layout.channels) for layout in layouts])} EEG channels, "
        f"{span([layout.sfreq for layout in layouts])} Hz, "
        f"{span([round(layout.seconds) for layout in layouts])} s.",
        f"Mains: {mains} of them." if hum else "No mains hum was found.",
        *source.remarks(),
    ]
    # A name that holds a line break must not end the comment.
    return "\n".join("# " + "".join(c if c.isprintable() else " " for c in line) for line in lines)


def _sizes(entries: Sequence[Entry]) -> dict[str, int]:
    """Each group's subjects, the reference first."""
    sizes = Counter({entry.subject: entry.group for entry in entries}.values())
    return {group: sizes[group] for group in group_order(list(sizes))}


def _classification(preset: Preset, entries: Sequence[Entry]) -> str:
    classes = [group for group, size in _sizes(entries).items() if size >= SMALLEST_CLASS]
    if not (inside := preset.classification()):
        return ""
    if len(classes) < 2:
        return f"# No [classification]: that takes two groups of {SMALLEST_CLASS} subjects or more."
    return (
        "# The first class is the reference. Leave groups out, or merge them in a nested list.\n"
        f"[classification]\nclasses = {json.dumps(classes, ensure_ascii=False)}\n{inside}"
    )


def _statistics(preset: Preset, entries: Sequence[Entry]) -> str:
    sizes = _sizes(entries)
    order = [group for group, size in sizes.items() if size > 1]
    if len(order) < 2:
        section = f"[statistics]\n{preset.statistics(2)}"
        return (
            "# No two groups were found. To compare some, set `participants` and `group`\n"
            "# (a table, and its column) under [source], and uncomment this:\n"
            + "".join(f"# {line}\n" for line in section.splitlines())
        )
    counts = ", ".join(f"{group!r} {sizes[group]}" for group in order)
    return (
        f"# Subjects: {counts}.\n[statistics]\n"
        f"groups = {json.dumps(order, ensure_ascii=False)}    # the first is the reference\n"
        f"{preset.statistics(len(order))}"
    )
