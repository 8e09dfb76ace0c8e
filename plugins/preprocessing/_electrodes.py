"""Where the standard electrodes lie, and estimating some from the others."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...core import Array, channel_name


@cache
def _montage() -> Any:
    from mne.channels import make_standard_montage

    return make_standard_montage("spherical_1005")


@cache
def directions() -> dict[str, Array]:
    """Each electrode as a unit vector: right, forward, up."""
    places = _montage().get_positions()["ch_pos"]
    return {channel_name(name): at / np.linalg.norm(at) for name, at in places.items()}


@lru_cache(64)
def spline(good: Sequence[str], bad: Sequence[str]) -> Array:
    """(bad, good): the weights of MNE's spherical spline."""
    import mne

    names = [*good, *bad]
    info = mne.create_info(names, 100, "eeg")
    places = {name: 0.095 * directions()[name] for name in names}
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    info["bads"] = list(bad)
    # Interpolating one unit impulse for each good channel gives the weights themselves.
    raw = mne.io.RawArray(np.eye(len(names), len(good)), info, verbose="error")
    raw.interpolate_bads(origin=(0, 0, 0), verbose="error")
    return np.asarray(raw.get_data()[len(good) :])
