"""A large cohort

`eegplug run` with the screening preset's cleaning, measures and statistics, report included, on
recordings of 19 channels and 60 s at 200 Hz. The time includes simulating them, which a repeated
run does again in order to hash them.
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
        "Cores",
        "Seconds",
        "Ratio",
        "Peak MB of the main process",
        "Measurements computed",
        "Report, MB",
    )
    with tempfile.TemporaryDirectory() as folder:
        study(folder, "compiling", 4, 1)
        small, *rest = study(folder, "small", 100, 2)
        row(100, 2, f"{small:.0f}", "", *rest)
        large, *rest = study(folder, "large", 1000, 2)
        row("1,000", 2, f"{large:.0f}", f"{large / small:.1f}× the 100", *rest)
        alone, *rest = study(folder, "alone", 1000, 1)
        row("1,000", 1, f"{alone:.0f}", f"{alone / large:.2f}× two cores", *rest)
        again, *rest = study(folder, "large", 1000, 2, "student_t")
        row("1,000 again, with another test", 2, f"{again:.0f}", "", *rest)
