"""`eegplug list` beside its imports, and the demo with nothing compiled yet."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from harness import fastest, header, row

run = partial(subprocess.run, check=True, capture_output=True)
EEGPLUG = Path(sys.executable).with_name("eegplug")

if __name__ == "__main__":
    # As in an installed package, the source is compiled to bytecode once.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    ours, floor = fastest(
        partial(run, [EEGPLUG, "list"]),
        partial(run, [sys.executable, "-c", "import numpy, pydantic, typer"]),
        rounds=20,
    )
    header("Command", "Seconds", "Beside")
    row("`eegplug list`", f"{ours:.2f}", f"{ours / floor:.2f}× importing numpy, pydantic and typer")
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run([EEGPLUG, "demo"], cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": folder})
        row("`eegplug demo`", f"{time.perf_counter() - start:.0f}", "first compilation included")
