"""How well the presets' cleaning recovers real EEG from simulated artefacts, and what it costs."""

import sys
import warnings

import joblib
import numpy as np

from eegplug import registry
from eegplug.core import CHANNELS, Signal

from harness import ROOT, SHARED, header, preset, row

sys.path.append(str(ROOT / "tests"))
from artefacts import spoilt

BANDS = ["delta", "theta", "alpha", "beta1", "beta2"]
FILTERS = ["notch", {"plugin": "bandpass", "low": 0.5, "high": 40}, "average_reference"]


def through(steps, recording):
    warnings.simplefilter("ignore")
    for step in registry.load_spec(
        {"source": "simulated", "measures": ["dfa"], "preprocess": steps}
    ).preprocess:
        recording = step(recording)
    return Signal(recording)


def powers(steps, recording):
    measure = registry.get("band_power", bands=BANDS, relative=True, total=[1, 30])
    return np.array([block.values for block in measure.measure(through(steps, recording))])


def errors(number, recording, dirty, cleaning):
    """Without cleaning and with it: the whole head's, the live channels', the dead one's."""
    truth, dead, found = powers(FILTERS, recording), number % 19, []
    for steps in (FILTERS, ["notch", *cleaning]):
        own = powers(steps, dirty)
        each = abs(own / truth - 1)
        whole = abs(np.nanmean(own, axis=1) / truth.mean(axis=1) - 1).max()
        found.append(
            [whole, (np.delete(each, dead, axis=1) < 0.1).mean(), (each[:, dead] < 0.1).mean()]
        )
    return found


def epochs(entry, cleaning):
    return [len(through(steps, entry.load()).epoch_starts) for steps in ([], cleaning)]


if __name__ == "__main__":
    pool, cleaning = joblib.Parallel(-1), preset(SHARED / "data/healthy")["preprocess"]
    cleaning = [step for step in cleaning if step["plugin"] != "notch"]
    cohorts = {
        name: registry.get("files", path=SHARED / "data" / name).entries()
        for name in ("healthy", "dementia")
    }
    recordings = enumerate(entry.load() for entry in cohorts["healthy"])
    jobs = (
        joblib.delayed(errors)(n, x, spoilt(x, n, CHANNELS[n % 19]), cleaning)
        for n, x in recordings
    )
    header(
        "",
        "Recordings within 10 % in every band",
        "Worst band: median, most",
        "Live channels' values within 10 %",
        "The dead channel's",
    )
    for title, own in zip(("Filters alone", "Cleaned"), np.swapaxes(pool(jobs), 0, 1), strict=True):
        whole, live, dead = own.T
        row(
            title,
            f"{(whole < 0.1).sum()} of {len(own)}",
            f"{np.median(whole):.0%}, {whole.max():.0%}",
            f"{live.mean():.0%}",
            f"{dead.mean():.0%}",
        )

    header("Cohort", "Epochs lost", "Median recording", "Recordings that lose 10 % or more")
    for name, entries in cohorts.items():
        before, after = np.transpose(
            pool(joblib.delayed(epochs)(entry, cleaning) for entry in entries)
        )
        lost = 1 - after / before
        row(
            name,
            f"{1 - after.sum() / before.sum():.1%}",
            f"{np.median(lost):.0%}",
            f"{(lost >= 0.1).sum()} of {len(lost)}",
        )
