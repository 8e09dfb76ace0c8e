from dataclasses import replace

import numpy as np

from ...core import Method, Preprocessor, Recording, hookimpl, warn


class DropInterpolated(Preprocessor):
    """Leave the channels that an earlier step interpolated out of every measure.

    An interpolated channel is a mixture of its neighbours. It keeps the average reference balanced,
    but its own values are estimates, and its connectivity is far too high. This step makes it flat
    again, so that its values are empty. Put it after the reference. A bipolar channel goes if
    either of its electrodes was interpolated.
    """

    name = "drop_interpolated"
    in_words = "exclusion of interpolated channels from the measures"

    def __call__(self, recording: Recording) -> Recording:
        bad = {name for one in recording.removed if one.what == "channels" for name in one.names}
        dropped = np.array([bool(bad & {name, *name.split("-")}) for name in recording.channels])
        if not (dropped := dropped & ~recording.flat).any():
            return recording
        names = np.array(recording.channels)[dropped]
        warn(f"interpolated for the reference alone, and not measured: {', '.join(names)}")
        return replace(recording, data=np.where(dropped[:, None], 0, recording.data))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [DropInterpolated]
