from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from ...core import (
    Array,
    DataError,
    Method,
    Preprocessor,
    Recording,
    Removal,
    Several,
    channel_name,
    hookimpl,
    warn,
)
from ...core.cleaning import BY_HAND
from ._excerpt import excerpt

FEWEST = 8
SECONDS = 120


class BadChannels(Preprocessor):
    """Find bad channels, and interpolate them from the others with a spherical spline.

    The tests use 1 s windows within 1-40 Hz, and each channel's median over them, so that blinks
    and brief artefacts do not count. A channel is bad when it is flat; when its SD is `factor`
    times above or below the median channel's; or when its highest correlation with another channel
    is under `correlation`, and under half of the median channel's. With fewer than 8 live
    channels, only flat ones are found.

    A bad channel with no standard position, or with fewer than 8 to interpolate from, is made flat,
    and its values are empty. An interpolated channel is a mixture of its neighbours, which inflates
    its connectivity with them. Put this step before the average reference.
    """

    name = "bad_channels"
    in_words = "detection of bad channels"
    references = (
        "Bigdely-Shamlo et al. 2015, Front Neuroinform 9:16",
        "Perrin et al. 1989, Electroencephalogr Clin Neurophysiol 72(2):184-187",
    )
    examples = ({"known": ["T7"], "interpolate": False},)
    parameter_units = {"factor": "", "correlation": "", "most": ""}

    factor: float = Field(6, gt=1, description="How many times the usual SD, or how small a part.")
    correlation: float = Field(0.4, ge=0, lt=1, description="The least with any other channel.")
    known: Several[str] = Field((), description="Channels to take as bad in every recording.")
    interpolate: bool = Field(True, description="If false, a bad channel's values are empty.")
    most: float = Field(
        0.3, ge=0, le=1, description="With a larger share of bad channels, a recording is excluded."
    )

    def _causes(self, recording: Recording) -> dict[str, Any]:
        """For each cause, which channels have it."""
        known = np.isin(recording.channels, [channel_name(name) for name in self.known])
        causes = {"flat": recording.flat, "named": known}
        live = np.flatnonzero(~recording.flat & ~known)
        pieces, sfreq = excerpt(recording, SECONDS) if len(live) >= FEWEST else ([], 0)
        if pieces:
            size, closest = np.ones((2, len(recording.channels)))
            size[live], closest[live] = _statistics([x[live] for x in pieces], round(sfreq))
            usual = min(self.correlation, np.median(closest[live]) / 2)
            causes |= {"faint": size < 1 / self.factor, "noisy": size > self.factor}
            causes["uncorrelated"] = closest < usual
        return causes

    def __call__(self, recording: Recording) -> Recording:
        from ._electrodes import directions, spline

        names, bad = np.array(recording.channels), np.zeros(len(recording.channels), bool)
        removed, causes = recording.removed, self._causes(recording)
        # Those that a person has marked are flat by now, and already counted.
        bad |= np.isin(names, [n for one in removed if one.cause == BY_HAND for n in one.names])
        flagged = np.any([*causes.values()], axis=0) & ~recording.flat
        spared = [
            one
            for one in recording.decisions
            if one.action == "good_channel" and one.channel in names[flagged]
        ]
        if spared:
            recording = replace(recording, obeyed=(*recording.obeyed, *spared))
        for cause, suspects in causes.items():
            own = suspects & ~np.isin(names, [one.channel for one in spared])
            if found := names[own & ~bad].tolist():
                removed += (Removal("channels", cause, len(found), tuple(found)),)
            bad |= own
        if not bad.any():
            return recording
        if bad.mean() > self.most and len(bad) >= FEWEST:
            raise DataError(
                f"{bad.sum()} of its {len(bad)} channels are bad ({', '.join(names[bad])}). To use "
                "it all the same, raise `most`"
            )
        placed = np.isin(names, list(directions())) & self.interpolate
        good = placed & ~bad
        mended = placed & bad & (good.sum() >= FEWEST)
        data = recording.data.copy()
        data[bad] = 0
        if mended.any():
            weights = np.zeros((mended.sum(), len(names)))
            weights[:, good] = spline(tuple(names[good].tolist()), tuple(names[mended].tolist()))
            data[mended] = weights @ data
        if empty := names[bad & ~mended & ~recording.flat].tolist():
            warn(f"bad channels that are not interpolated, and left empty: {', '.join(empty)}")
        return replace(recording, data=data, removed=removed)


def _statistics(pieces: list[Array], length: int) -> tuple[Array, Array]:
    """Each channel's usual SD over the median channel's, and its usual highest correlation."""
    sizes, closest = [], []
    for piece in pieces:
        x = piece[:, : piece.shape[1] // length * length].reshape(len(piece), -1, length)
        x = (x - x.mean(axis=-1, keepdims=True)).swapaxes(0, 1)
        products = x @ x.swapaxes(1, 2)
        sizes.append(size := np.sqrt(np.diagonal(products, axis1=1, axis2=2)).clip(1e-150))
        alike = abs(products) / size[:, None] / size[..., None] - np.eye(len(piece))
        closest.append(alike.max(axis=-1))
    usual = np.median(np.vstack(sizes), axis=0)
    return usual / np.median(usual), np.median(np.vstack(closest), axis=0)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [BadChannels]
