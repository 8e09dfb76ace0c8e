"""A large cohort

`eegplug run` with the screening preset's cleaning, measures and statistics, report included, on
recordings of 19 channels and 60 s at 200 Hz. The time includes simulating them, which a repeated
run does again in order to hash them. The first table is on two cores. In the second, one core and
two take turns, and each time is the better of two.
"""

import json
import tempfile
from pathlib import Path

from harness import command, header, preset, row


def study(folder, out, count, jobs, test="mann_whitney"):
    spec = preset() | {"source": {"plugin": "simulated", "subjects": count // 2}}
    spec |= {"classification": None, "statistics": {"test": test}}
    Path(folder, "a.json").write_text(json.dumps(spec))
    seconds, peak = command("run", "a.json", "--out", out, "--jobs", jobs, cwd=folder)
    computed = json.loads(Path(folder, out, "run.json").read_text())["measurements"]["computed"]
    page = Path(folder, out, "report.html").stat().st_size / 1e6
    return seconds, f"{peak:.0f}", f"{computed:,}", f"{page:.1f}"


if __name__ == "__main__":
    header(
        "Recordings",
        "Seconds",
        "Ratio",
        "Peak MB of the main process",
        "Measurements computed",
        "Report, MB",
    )
    with tempfile.TemporaryDirectory() as folder:
        study(folder, "compiling", 4, 1)
        small, *rest = study(folder, "small", 100, 2)
        row(100, f"{small:.0f}", "", *rest)
        large, *rest = study(folder, "large", 1000, 2)
        row("1,000", f"{large:.0f}", f"{large / small:.1f}× the 100", *rest)
        again, *rest = study(folder, "large", 1000, 2, "student_t")
        row("1,000 again, with another test", f"{again:.0f}", "", *rest)

        header("Recordings", "One core, s", "Two cores, s", "Ratio")
        turns = [
            [study(folder, f"{turn}-{jobs}", 300, jobs)[0] for jobs in (1, 2)] for turn in range(2)
        ]
        one, two = map(min, zip(*turns, strict=True))
        row(300, f"{one:.0f}", f"{two:.0f}", f"{one / two:.2f}×")
