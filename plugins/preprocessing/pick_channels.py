from dataclasses import replace

import numpy as np
from pydantic import Field

from ...core import (
    Layout,
    Method,
    Preprocessor,
    Recording,
    Several,
    SpecError,
    channel_name,
    hookimpl,
)
from ._channels import present


class PickChannels(Preprocessor):
    """Keep some channels, or drop some.

    A recording that lacks one of `channels` is excluded, so every result rests on the same set.
    """

    name = "pick_channels"
    in_words = "a choice of channels"
    examples = ({"channels": ["O1", "O2", "P7"]}, {"drop": ["Fp1", "Fp2"]})

    channels: Several[str] = Field((), description="The channels to keep; all, if empty.")
    drop: Several[str] = Field((), description="Channels to drop where they are present.")

    def check(self, layout: Layout) -> Layout:
        wanted = present(self.channels, layout.channels) or layout.channels
        dropped = {channel_name(name).casefold() for name in self.drop}
        kept = tuple(c for c in layout.channels if c in wanted and c.casefold() not in dropped)
        if not kept:
            raise SpecError("no channel is left; shorten `drop`")
        return layout._replace(channels=kept)

    def __call__(self, recording: Recording) -> Recording:
        kept = self.check(recording.layout).channels
        rows = np.isin(recording.channels, kept)
        return replace(recording, data=recording.data[rows], channels=kept)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [PickChannels]
