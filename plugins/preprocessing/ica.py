from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from ...core import Array, Method, Preprocessor, Recording, Removal, Several, hookimpl, warn
from ._excerpt import excerpt

FEWEST_CHANNELS = 4
FEWEST_SECONDS = 20


class Ica(Preprocessor):
    """Remove the independent components that are eye movements or heartbeat.

    The components are found in a copy within 1-40 Hz, of at most `seconds`. They are taken one at
    a time, the most peaked first, and nothing in that search is random.

    A component is ocular when 70 % of its power lies under 6 Hz, and its map is that of a blink or
    a sideways glance (r > 0.9) or it follows an EOG channel (r > 0.7). It is cardiac when it has
    sharp, regular peaks at 40 to 150 a minute, or follows an ECG channel (r > 0.5). So neither
    channel is needed.

    With few channels, a component also holds EEG. So by default only its artefact is subtracted: a
    blink component during the blinks, an eye movement below 6 Hz, and each channel's mean heartbeat
    at the beats of a cardiac one. A recording with no such component is left exactly as it was.
    Periodic discharges, as in Creutzfeldt-Jakob disease, can pass for heartbeat.
    """

    name = "ica"
    in_words = "removal of artefacts by independent component analysis"
    references = (
        "Hyvärinen 1999, IEEE Trans Neural Netw 10(3):626-634",
        "Jung et al. 2000, Psychophysiology 37(2):163-178",
    )
    examples = ({"remove": "ocular", "components": 5, "subtract": "component"},)
    parameter_units = {"seconds": "s"}

    remove: Several[Literal["ocular", "cardiac"]] = Field(
        ("ocular", "cardiac"), min_length=1, description="The kinds of component to remove."
    )
    subtract: Literal["artefact", "component"] = Field(
        "artefact", description="The artefact within each such component, or the whole of it."
    )
    components: int = Field(20, ge=2, le=256, description="The most to separate.")
    seconds: float = Field(180, ge=FEWEST_SECONDS, description="The most signal to fit on.")
    seed: int = Field(0, ge=0, lt=2**32, description="Has no effect; older specs may name it.")

    def __call__(self, recording: Recording) -> Recording:
        from . import _components
        from ._separation import separated

        live = np.flatnonzero(~recording.flat)
        pieces, sfreq = excerpt(recording, self.seconds)
        if len(live) < FEWEST_CHANNELS or sum(x.shape[1] for x in pieces) < FEWEST_SECONDS * sfreq:
            warn(
                f"ica is skipped: it needs {FEWEST_CHANNELS} channels "
                f"and {FEWEST_SECONDS} clean seconds"
            )
            return recording
        rows = np.hstack(pieces)
        x, others = (
            rows[live],
            dict(zip(recording.auxiliary, rows[len(recording.data) :], strict=True)),
        )
        unmixing, maps = separated(x, self.components)
        sources, names = unmixing @ x, [recording.channels[at] for at in live]
        blinks, glances = (
            own & ("ocular" in self.remove)
            for own in _components.ocular(sources, maps, names, sfreq, others)
        )
        hearts = _components.cardiac(sources, sfreq, others) & ~(blinks | glances)
        found = {"ocular": blinks | glances, "cardiac": hearts & ("cardiac" in self.remove)}
        removed = [
            Removal("components", k, int(own.sum())) for k, own in found.items() if own.any()
        ]
        if not removed:
            return recording
        filters, fields = np.zeros((2, len(sources), len(recording.data)))
        filters[:, live], fields[:, live] = unmixing, maps
        data = recording.data.copy()
        for at in np.flatnonzero(
            found["ocular"] | (found["cardiac"] & (self.subtract == "component"))
        ):
            course = self._artefact(recording, filters[at] @ recording.data, blinks[at])
            for row, weight in zip(data, fields[at], strict=True):
                row -= weight * course
        if found["cardiac"].any() and self.subtract == "artefact":
            clearest = (_components.kurtosis(sources) * found["cardiac"]).argmax()
            _remove_heartbeat(recording, filters[clearest] @ recording.data, data)
        return replace(recording, data=data, removed=(*recording.removed, *removed))

    def _artefact(self, recording: Recording, course: Array, blinks: bool) -> Array:
        from ._waveforms import excursions, slow_part

        if self.subtract == "component":
            return course
        artefact = np.zeros_like(course)
        for a, b in recording.unbroken():
            artefact[a:b] = (excursions if blinks else slow_part)(course[a:b], recording.sfreq)
        return artefact


def _remove_heartbeat(recording: Recording, course: Array, data: Array) -> None:
    from ._waveforms import between_samples, peaks, remove_beats, within

    sharp, usable = np.zeros_like(course), np.zeros(len(course), bool)
    for a, b in recording.unbroken():
        sharp[a:b], usable[a:b] = within(course[a:b], recording.sfreq, 8, 30), True
    beats = between_samples(sharp, np.flatnonzero(usable)[peaks(sharp[usable], recording.sfreq)])
    if len(beats) > 1:
        remove_beats(data, beats, recording.sfreq, usable)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Ica]
