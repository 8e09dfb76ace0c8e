"""The sampling rate, from a line of text or from the time of each sample."""

import re
from collections.abc import Sequence

import numpy as np

from ...core import Array

RATE_NAME = r"sampl(?:e|ing)?[ _-]?(?:rate|freq(?:uency)?|hz)|s_?freq|s_?rate|fsample|fs|sr|rate"
_STATED = re.compile(
    rf"(?<![a-z])(?:{RATE_NAME})(?![a-z])[^\d\n]{{0,12}}?(\d{{1,7}}(?:[.,]\d{{1,9}})?) ?(k?hz)?",
    re.I,
)
_SECONDS = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}


def stated_rate(lines: Sequence[str]) -> float | None:
    """The rate in a title such as `%Sample Rate = 250 Hz`."""
    text = "\n".join(line[:1000] for line in lines if not re.search("heart|pulse", line, re.I))
    if not (found := list(_STATED.finditer(text))):
        return None
    best = next((one for one in found if one[0].casefold().startswith("sampl")), found[0])
    return float(best[1].replace(",", ".")) * (1000 if (best[2] or "").lower() == "khz" else 1)


def rate_and_gaps(
    times: Array, label: str, expected: float | None
) -> tuple[float | None, list[int]]:
    """The rate, if the times tell it, and the samples at which they jump.

    Stamps may be rounded, or arrive in bursts, so a gap is a step far beyond nearly all others.
    """
    with np.errstate(all="ignore"):
        steps = np.diff(times)
        if not len(steps) or not np.isfinite(steps).all():
            return None, []
        usual, large = np.median(steps), np.percentile(abs(steps), 98, method="lower")
        jumps = abs(steps - usual) > usual / 2
        if not (regular := jumps.mean() < 0.005):
            jumps = abs(steps) > max(3 * large, 25 * steps.clip(0, large).mean())
        if not large:  # A clock that ticks once in a hundred samples says too little.
            return None, []
        step = float(steps[~jumps].mean()) if not jumps.all() else 0
    if not 1e-9 < step < 1e9:
        return None, []
    gaps = (1 + np.flatnonzero(jumps)).tolist()
    unit = _SECONDS.get(re.findall(r"[a-zµ]+|^", label.lower())[-1])
    if unit is None and step == 1:
        return None, gaps  # A count of the samples, or milliseconds.
    rate = 1 / step / (unit or (1 if step < 0.1 else 1e-3 if step < 100 else 1e-6))
    # What the first and last stamps can be out by leaves the rate this uncertain.
    doubt = (len(gaps) + 1) * float(abs(steps[~jumps] - step).max()) / (step * len(steps))
    if expected and abs(rate / expected - 1) < 0.01:
        return expected, gaps
    whole = abs(rate - round(rate)) <= rate * max(2 * doubt, 1e-4 if regular else 2e-3)
    return float(round(rate) if whole else round(rate, 3)), gaps
