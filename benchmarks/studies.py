"""Whole studies

Each preset as `eegplug init` writes it, from the files to the report, on two cores. The recordings
are the public ones of [Validation](validation.md): 66 of 180 s at 95 Hz, and for the norms 30 of
120 s at 128 Hz.
"""

import os
import tempfile
from pathlib import Path

import tomli_w

from harness import SHARED, command, header, preset, row

PRESETS = (
    "screening",
    "complexity",
    "spectral-distances",
    "dynamic-connectivity",
    "chronnectome",
    "normative",
)

if __name__ == "__main__":
    header("Preset", "Seconds", "Peak MB of the main process")
    with tempfile.TemporaryDirectory() as scratch:
        # The results are those of the validation page, so they can be kept.
        kept = Path(os.environ.get("EEGPLUG_KEEP", scratch))
        for name in PRESETS:
            (folder := kept / name).mkdir(parents=True)
            norms, fewer = name == "normative", name == "chronnectome"
            spec = preset(SHARED / "data" / ("healthy" if norms else "dementia"), name)
            spec["measures"][0] |= {"surrogates": 10} if fewer else {}
            (folder / "study.toml").write_text(tomli_w.dumps(spec), "utf-8")
            seconds, peak = command(
                *(("norms", "build") if norms else ("run",)), "study.toml", "--jobs", 2, cwd=folder
            )
            row(f"`{name}`" + ", with 10 surrogates" * fewer, f"{seconds:.0f}", f"{peak:.0f}")
