"""The one pluggy hook. It only registers: behaviour lives in the methods."""

from collections.abc import Sequence

import pluggy

from .method import Method

hookspec = pluggy.HookspecMarker("eegplug")
hookimpl = pluggy.HookimplMarker("eegplug")


@hookspec
def eegplug_methods() -> Sequence[type[Method]]:
    """Return the method classes that this plugin provides."""
    raise NotImplementedError
