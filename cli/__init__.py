"""The `eegplug` command."""

import gc

__all__ = ["main"]


def main() -> None:
    # Importing makes many objects and no garbage. Searching them for cycles, then and again at
    # exit, would be a fifth of a short command's time. It is turned on again after discovery.
    gc.disable()
    from .app import run

    run()
