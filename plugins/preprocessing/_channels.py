"""Finding the channels that a spec names."""

from collections.abc import Collection, Iterable

from ...core import channel_name, unknown


def present(wanted: Iterable[str], channels: Collection[str]) -> list[str]:
    """The recording's own names for `wanted`, in any spelling; an error if one is missing."""
    spelling = {name.casefold(): name for name in channels}
    found = []
    for name in wanted:
        if (key := channel_name(name).casefold()) not in spelling:
            raise unknown("channel", name, channels)
        found.append(spelling[key])
    return found
