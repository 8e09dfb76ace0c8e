"""A head model from the user's forward solution, or from their fsaverage folder."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ...core import SpecError, channel_name
from ._inverse import Head, shipped
from ._regions import NAMES, number

HEMISPHERES = ("lh", "rh")


def own_head(forward: Path | None, anatomy: Path | None) -> Head:
    """The head that these files describe. It is kept until one of them changes."""
    if anatomy and not anatomy.is_dir():
        raise SpecError(f"{anatomy} is not a folder. Give `anatomy` a FreeSurfer subject's folder")
    model = (forward,) if forward else _bem_files(anatomy or Path())
    labels = tuple(anatomy / f"label/{h}.aparc.annot" for h in HEMISPHERES) if anatomy else ()
    for path in model + labels:
        if not path.is_file():
            raise SpecError(f"there is no file {path}. Correct `forward` or `anatomy`")
    return _head(model, labels, tuple(path.stat().st_mtime_ns for path in model + labels))


def _bem_files(anatomy: Path) -> tuple[Path, ...]:
    """The source space and the BEM solution, under the names that MNE gives fsaverage's."""
    found = [
        max(anatomy.glob(f"bem/fsaverage-{pattern}.fif"), default=None)
        for pattern in ("ico-*-src", "*-*-*-bem-sol")
    ]
    if None in found:
        raise SpecError(
            f"{anatomy} lacks bem/fsaverage-ico-*-src.fif or bem/fsaverage-*-*-*-bem-sol.fif. "
            "Give the folder that mne.datasets.fetch_fsaverage() makes, or give `forward` too"
        )
    return tuple(filter(None, found))


@lru_cache(maxsize=2)
def _head(model: tuple[Path, ...], labels: tuple[Path, ...], changed: tuple[int, ...]) -> Head:
    with _reading(*model, what="an MNE model with EEG channels"), mne.use_log_level("error"):
        forward = mne.read_forward_solution(*model) if len(model) == 1 else _computed(*model)
        forward = mne.pick_types_forward(forward, meg=False, eeg=True)
        spaces = forward["src"]
        if spaces.kind != "surface" or len(spaces) != 2:
            raise SpecError(
                f"the sources in {model[0]} are not the two cortical surfaces. "
                "Make them with mne.setup_source_space"
            )
        forward = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
    regions = np.concatenate([_regions(spaces[side], side, labels) for side in (0, 1)])
    if empty := [name for row, name in enumerate(NAMES) if row not in regions]:
        raise SpecError(f"{model[0]} has no source in {', '.join(empty)}. Use denser sources")
    gain = forward["sol"]["data"].astype(float)
    if not np.isfinite(gain).all():
        raise SpecError(f"the lead field of {model[0]} is not finite. Compute it again")
    return Head(
        tuple(map(channel_name, forward["sol"]["row_names"])),
        gain,
        regions,
        np.vstack([space["nn"][space["vertno"]] for space in spaces]),
    )


@contextmanager
def _reading(*paths: Path, what: str) -> Iterator[None]:
    try:
        yield
    except (SpecError, MemoryError):
        raise
    except Exception as error:  # MNE raises many types for a file of the wrong kind.
        names = " and ".join(map(str, paths))
        raise SpecError(f"cannot read {names} as {what} ({error}). Give another") from None


def _computed(sources: Path, bem: Path) -> Any:
    montage = mne.channels.make_standard_montage("fsaverage_1005")
    info = mne.create_info(montage.ch_names, 100, "eeg").set_montage(montage)
    return mne.make_forward_solution(info, "fsaverage", sources, bem, meg=False)


def _regions(space: Any, side: int, labels: tuple[Path, ...]) -> NDArray[Any]:
    """The region of each source in one hemisphere."""
    if labels:
        with _reading(labels[side], what="a FreeSurfer annotation"):
            every = _annotation(labels[side], lambda name: number(name, HEMISPHERES[side]))
        if len(every) != space["np"]:
            raise SpecError(
                f"{labels[side]} labels {len(every)} vertices, but the sources' surface has "
                f"{space['np']}. Give `anatomy` the subject that the model was made for"
            )
    else:
        # fsaverage's meshes are nested, so fsaverage5's labels serve all of them up to ico5.
        every = shipped()["parcellation"][side]
        subject = space.get("subject_his_id")
        known = subject in {"fsaverage", *(f"fsaverage{order}" for order in range(3, 7))}
        if not known or space["vertno"].max(initial=0) >= len(every):
            raise SpecError(
                f"labels are built in only for fsaverage's sources up to ico5, and these (subject "
                f"{subject!r}) are others. Give `anatomy` that subject's FreeSurfer folder"
            )
    return np.asarray(every[space["vertno"]])


def _annotation(path: Path, numbered: Callable[[str], int]) -> NDArray[Any]:
    """Each vertex's region in a .annot file. MNE's public reader would need nibabel."""
    with path.open("rb") as file:

        def integers(count: int) -> tuple[int, ...]:
            return struct.unpack(f">{count}i", file.read(4 * count))

        def text() -> str:
            return file.read(*integers(1)).rstrip(b"\0").decode(errors="replace")

        vertices, colours = np.reshape(integers(2 * integers(1)[0]), (-1, 2)).T
        _, entries = integers(2)
        versioned = entries < 0  # The newer table has its version here, and numbers its entries.
        integers(versioned * 1)
        text()  # The name of the table's own file.
        regions = np.full(len(vertices), -1)
        for _ in range(integers(1)[0] if versioned else entries):
            integers(versioned * 1)
            name, (red, green, blue, _) = text(), integers(4)
            regions[vertices[colours == red + (green << 8) + (blue << 16)]] = numbered(name)
    return regions
