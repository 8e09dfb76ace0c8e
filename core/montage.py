"""Electrode names, their order, and the regions of the head."""

import re
from collections.abc import Mapping
from typing import NamedTuple

# fmt: off
CHANNELS = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz", "C4", "T4",
    "T5", "P3", "Pz", "P4", "T6", "O1", "O2",
)
_ROWS = (
    "N", "NFp", "Fp", "AFp", "AF", "AFF", "F", "FFT", "FFC", "FT", "FC", "FTT", "FCC", "T", "C",
    "TTP", "CCP", "TP", "CP", "TPP", "CPP", "P", "PPO", "PO", "POO", "O", "OI", "I",
)
# fmt: on
REGIONS: Mapping[str, tuple[str, ...]] = {
    "frontopolar": ("Fp1", "Fp2"),
    "frontal": ("F7", "F3", "Fz", "F4", "F8"),
    "central": ("C3", "Cz", "C4"),
    "temporal_left": ("T3", "T5"),
    "temporal_right": ("T4", "T6"),
    "parietal": ("P3", "Pz", "P4"),
    "occipital": ("O1", "O2"),
}
SYNONYMS: Mapping[str, str] = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_ROW_SPELLING = {row.casefold(): row for row in _ROWS}


class Place(NamedTuple):
    """A point of the head seen from above, inside the unit circle, and the region it is in."""

    right: float
    forward: float
    region: str


def electrode(name: str) -> str | None:
    """The standard spelling of a 10-20, 10-10 or 10-5 electrode; None for any other name."""
    found = re.fullmatch(r"([a-z]+?)(z|(?:10|[1-9])h?)", name.casefold())
    if not found or found[1] not in _ROW_SPELLING:
        return None
    spelt = _ROW_SPELLING[found[1]] + found[2]
    return SYNONYMS.get(spelt, spelt)


def channel_name(name: str) -> str:
    """The name under which a channel appears in a recording."""
    return electrode(name) or name


def channel_order(name: str) -> tuple[int, str]:
    """A sort key: the 10-20 electrodes from front to back, then the rest by name and number."""
    place = CHANNELS.index(name) if name in CHANNELS else len(CHANNELS)
    return place, re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)
