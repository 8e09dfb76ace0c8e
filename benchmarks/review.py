"""The review pages

`eegplug review` on two cores after the screening preset's cleaning, for simulated recordings of 19
channels at 250 Hz; and its pages in headless Chromium. A turn is one screen of 10 s, drawn anew.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from harness import ROOT, command, header, preset, row

sys.path.append(str(ROOT / "tests"))
from browsing import chromium

TURNS = """const start = performance.now();
for (let n = 0; n < 20; n++) goTo(n);
return performance.now() - start;"""


def opening(browser, page, until="true"):
    start = time.perf_counter()
    browser.get(page.as_uri())
    while not browser.execute_script(f"return {until}"):
        time.sleep(0.01)
    return f"{time.perf_counter() - start:.1f}"


if __name__ == "__main__":
    header(
        "Recordings",
        "Writing, s",
        "A page, MB",
        "The index opens, s",
        "A page opens, s",
        "A turn, ms",
    )
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for count, seconds in ((2, 1200), (1000, 30)):
            source = {
                "plugin": "simulated",
                "subjects": count // 2,
                "seconds": seconds,
                "sfreq": 250,
            }
            spec = {
                "source": source,
                "preprocess": preset()["preprocess"],
                "measures": ["hjorth_activity"],
            }
            Path(folder, "a.json").write_text(json.dumps(spec))
            command("run", "a.json", "--out", count, "--jobs", 2, cwd=folder)
            writing = command("review", count, "--jobs", 2, cwd=folder)[0]
            page = next(Path(folder, str(count), "review").glob("r*.html"))
            index = opening(browser, page.with_name("index.html"))
            one = opening(browser, page, "document.body.dataset.ready")
            sizes = f"{writing:.0f}", f"{page.stat().st_size / 1e6:.1f}"
            row(
                f"{count:,} of {seconds} s",
                *sizes,
                index,
                one,
                f"{browser.execute_script(TURNS) / 20:.0f}",
            )
