"""How closely the meta-state shortcuts agree with the exact computation, on real recordings.

python benchmarks/shortcuts.py RECORDING...
"""

import sys
import warnings

import numpy as np

from eegplug import registry
from eegplug.core import BANDS, Signal

from harness import header, row

warnings.simplefilter("ignore")


def agreement(x, sfreq, band):
    quick, exact = (
        registry.get("meta_states", bands=band, exact=choice)
        for choice in ([], ["recurrence", "ranks"])
    )
    a, b = (method.course(x, sfreq, method.bands[0]) for method in (quick, exact))
    changes = a.change(), b.change()
    ours, theirs = a.bounds(changes[0]), b.bounds(changes[1])
    windows = a.windows(10_000, ours), b.windows(10_000, theirs)
    states = exact.find(*windows[1], 0)
    near, true = a.dynamics(states), b.dynamics(states)

    def tas_agreement(own):
        closest = np.corrcoef(own, states)[: len(own), len(own) :].argmax(axis=1)
        return (closest[a.dynamics(own).tas] == true.tas).mean()

    errors = [abs(metric(near) / metric(true) - 1) for metric in exact.metrics if metric(true)]
    return [
        np.corrcoef(*changes)[0, 1],
        (abs(theirs[:, None] - ours).min(axis=1) <= 1).mean(),
        (near.tas == true.tas).mean(),
        np.median(errors),
        abs(near.step_cost.mean() / true.step_cost.mean() - 1),
        tas_agreement(quick.find(*windows[0], 0)),
        tas_agreement(exact.find(*windows[1], 1)),
    ]


if __name__ == "__main__":
    found = {}
    for path in sys.argv[1:]:
        (entry,) = registry.get("files", path=path).entries()
        recording = registry.get("sloreta")(entry.load())
        for band, (_, high) in BANDS.items():
            if high < recording.sfreq / 2:
                x = Signal(recording).first(60)
                found.setdefault(band, []).append(agreement(x, recording.sfreq, band))
    header(
        *("Band", "r of g", "Same bounds", "Same TAS", "Metrics' error", "Step cost's error"),
        *("Same TAS, all refitted", "The same, for another seed"),
    )
    for band, rows in found.items():
        r, *shares = np.mean(rows, axis=0)
        row(band, f"{r:.4f}", *(f"{share:.2%}" for share in shares))
