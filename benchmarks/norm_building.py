"""Building norms

`eegplug norms build` with the normative preset, validation and report included, beside
`eegplug run` with the same measures and no statistics. The recordings are simulated,
with 19 channels at 128 Hz, and both commands use two cores.
"""

import json
import tempfile
from pathlib import Path

from harness import command, header, preset, row


def timed(folder, people, seconds, *line):
    source = {"plugin": "simulated", "groups": {"healthy": 0}, "subjects": people}
    spec = preset(None, "normative") | {"source": source | {"seconds": seconds, "sfreq": 128}}
    spec["norms"] |= {"groups": None, "patients": []}
    Path(folder, "a.json").write_text(json.dumps(spec | {"statistics": None}))
    out = f"{line[0]}-{people}-{seconds}"
    return command(*line, "a.json", "--out", out, "--jobs", 2, cwd=folder)


if __name__ == "__main__":
    header(
        "People",
        "Seconds each",
        "Measuring, s",
        "Building, s",
        "Ratio",
        "Peak MB of the main process",
    )
    with tempfile.TemporaryDirectory() as scratch:
        timed(scratch, 8, 30, "run")  # Compiles the kernels.
        for people, seconds in ((22, 780), (100, 60), (1000, 60)):
            measuring = timed(scratch, people, seconds, "run")[0]
            building, peak = timed(scratch, people, seconds, "norms", "build")
            times = f"{measuring:.0f}", f"{building:.0f}", f"{building / measuring:.2f}×"
            row(f"{people:,}", seconds, *times, f"{peak:.0f}")
