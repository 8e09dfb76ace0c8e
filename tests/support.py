"""What several test modules use. All the EEG made here is simulated."""

import json
import os
import subprocess
import sys
import tomllib
import warnings
from functools import cache
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd

from eegplug import registry
from eegplug.core import CHANNELS, EegplugWarning, Recording, Signal

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("EEGPLUG_SHARED", ROOT.parent / "shared")).resolve()


def command(*arguments, cwd=None, **options):
    """Run `eegplug` as a user does. No outcome may be a traceback."""
    done = subprocess.run(
        [sys.executable, "-m", "eegplug.cli", *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run(spec, out=None, jobs=1):
    """Run a study. Its warnings are in the results."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EegplugWarning)
        return registry.run(spec, out, jobs=jobs)


def study(*measures, subjects=3, seconds=10, **rest):
    source = {"plugin": "simulated", "subjects": subjects, "seconds": seconds, "sfreq": 100}
    return {"source": source, "measures": list(measures or ["sample_entropy"]), **rest}


def expected(shared, name):
    return json.loads((shared / "expected" / f"{name}.json").read_text())


def first_subject(shared, *measures, **rest):
    """The values of sub-001 under the average reference, as expected/ takes them."""
    source = {"plugin": "files", "path": shared / "data/dementia/sub-001.edf"}
    spec = {"source": source, "preprocess": ["average_reference"], "measures": measures, **rest}
    return run(spec).measures


@cache
def real_recording(shared, subject="sub-001"):
    (entry,) = registry.get("files", path=shared / f"data/dementia/{subject}.edf").entries()
    return registry.get("average_reference")(entry.load())


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 20, shape)


def signal_of(data, sfreq=100, **settings):
    return Signal(Recording(data, sfreq, CHANNELS[: len(data)]), **settings)


def raw_of(microvolts, names=None, sfreq=100, **options):
    info = mne.create_info(list(names or CHANNELS[: len(microvolts)]), sfreq, "eeg")
    return mne.io.RawArray(microvolts * 1e-6, info, verbose="error", **options)


def write_edf(path, data, names=None, sfreq=100, unit="uV", **options):
    signals = [
        edfio.EdfSignal(row, sfreq * len(row) / len(data[0]), label=name, physical_dimension=unit)
        for row, name in zip(data, names or CHANNELS, strict=False)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, **options).write(path)
    return path


def plugin(*classes):
    """The text of a plugin module that provides these classes."""
    names = ", ".join(text.split("class ")[1].split("(")[0] for text in classes)
    return "\n".join(
        [
            "import numpy as np\nfrom eegplug.core import *",
            *classes,
            f"@hookimpl\ndef eegplug_methods():\n    return [{names}]",
        ]
    )


def load(path, **parameters):
    """The one recording at that path."""
    (entry,) = registry.get("files", path=path, **parameters).entries()
    return entry.load()


def initialised(data, preset=None, **source):
    """The spec that `eegplug init` writes, as a dict."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EegplugWarning)
        return tomllib.loads(registry.starter_spec(data, preset, source=source))


def table_study(folder, columns, out=None, **sections):
    """Run a study on a table of simulated values. `columns` may hold the design too."""
    pd.DataFrame(columns).to_csv(folder / "values.csv", index=False)
    source = {"plugin": "table", "path": folder / "values.csv"} | sections.pop("source", {})
    return run({"source": source, **sections}, out)


def said(results, kind="findings", key="text"):
    return [one[key] for one in results.findings[kind]]
