"""The `eegplug` command."""

import gc

__all__ = ["main"]


def main() -> None:
    # Importing makes many objects and no garbage. Searching them for cycles, then and again at
    # exit, would be a fifth of a short command's time.
    gc.disable()
    from ..registry import problems
    from .app import run

    problems()
    gc.freeze()
    gc.enable()
    run()
