"""Finding recordings on disk, and naming them."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

ENDINGS = (
    *(".edf", ".bdf", ".gdf", ".vhdr", ".ahdr", ".set", ".fif", ".fif.gz"),
    *(".cnt", ".mff", ".lay", ".data", ".nedf", ".nxe", ".cdt", ".eeg"),
)
_COMPANIONS = (".vmrk", ".fdt", ".head", ".21e", ".pnt", ".log", ".json", ".tsv")


def find(path: Path) -> list[Path]:
    """The recordings at `path`: one file, a folder with its subfolders, or a pattern."""
    if path.is_file() or ending(path) == ".mff":
        return [path]
    # Whatever part of the path exists is taken literally, brackets and all.
    root = next(folder for folder in (path, *path.parents) if folder.is_dir())
    pattern = "**/*" if root == path else path.relative_to(root).as_posix()
    matches = [
        match
        for match in sorted(root.glob(_any_case(pattern)))
        if not any(part.startswith(".") for part in match.relative_to(root).parts)
        and (not match.is_dir() or ending(match) == ".mff")
        and not _is_companion(match)
    ]
    if root == path:
        # A BIDS folder holds processed copies of the same recordings beside the raw ones.
        copies = {"derivatives", "sourcedata"}
        return [m for m in matches if ending(m) and m.relative_to(root).parts[0] not in copies]
    return [match for match in matches if ending(match)] or matches


def _any_case(pattern: str) -> str:
    """Let `*.edf` find `.EDF` too."""
    stem, dot, suffix = pattern.rpartition(".")
    if not dot or not suffix.isalnum():
        return pattern
    return stem + dot + "".join(f"[{c.lower()}{c.upper()}]" for c in suffix)


def _is_companion(path: Path) -> bool:
    suffix = path.suffix.casefold()
    headers = (path.with_suffix(header) for header in (".vhdr", ".VHDR", ".ahdr"))
    return suffix in _COMPANIONS or (suffix == ".eeg" and any(h.exists() for h in headers))


def ending(path: Path) -> str:
    """The ending that marks a recording, or nothing."""
    return next((end for end in ENDINGS if path.name.casefold().endswith(end)), "")


def stem(path: Path) -> str:
    return path.name[: -len(ending(path))] if ending(path) else path.stem


def below_common_folder(paths: Sequence[Path]) -> list[tuple[str, ...]]:
    """The folders of each path, from where the paths part ways."""
    common = os.path.commonpath([path.parent for path in paths])
    return [path.parent.relative_to(common).parts for path in paths]


def names(paths: Sequence[Path]) -> list[str]:
    """Each file's name without its ending, with as much of its folder as keeps it unique."""
    twins = Counter((path.parent, stem(path)) for path in paths)
    whole = [
        (*folders, stem(path) if twins[path.parent, stem(path)] == 1 else path.name)
        for path, folders in zip(paths, below_common_folder(paths), strict=True)
    ]
    tails = Counter(parts[-depth:] for parts in whole for depth in range(1, len(parts) + 1))
    shortest = (
        next((parts[-d:] for d in range(1, len(parts)) if tails[parts[-d:]] == 1), parts)
        for parts in whole
    )
    return ["/".join(parts) for parts in shortest]
