"""Start-up

`eegplug list` remembers its list; the first call after an install loads every plugin.
"""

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
    imports = partial(run, [sys.executable, "-c", "import numpy, pydantic, typer"])
    ours, floor = fastest(partial(run, [EEGPLUG, "list"]), imports, rounds=20)
    header("Command", "Seconds", "Beside")
    row("`eegplug list`", f"{ours:.2f}", f"{ours / floor:.2f}× importing numpy, pydantic and typer")

    def first():
        with tempfile.TemporaryDirectory() as folder:
            run([EEGPLUG, "list"], env=os.environ | {"XDG_CACHE_HOME": folder})

    ours, floor = fastest(first, imports, rounds=10)
    row("The first `eegplug list`", f"{ours:.2f}", f"{ours / floor:.2f}× those imports")
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run([EEGPLUG, "demo"], cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": folder})
        row(
            "`eegplug demo`, two cores",
            f"{time.perf_counter() - start:.0f}",
            "first compilation included",
        )
