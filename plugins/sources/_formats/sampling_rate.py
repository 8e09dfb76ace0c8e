"""The sampling rate, from a line of text or from the time of each sample."""

import re
from collections.abc import Sequence

import numpy as np

from ....core import Array, DataError

RATE_NAME = r"sampl(?:e|ing)?[ _-]?(?:rate|freq(?:uency)?|hz)|s_?freq|s_?rate|fsample|fs|sr|rate"
_STATED = re.compile(
    rf"(?<![a-z])(?:{RATE_NAME}|muestreo|abtast\w{{4,8}}|chantillonnage"
    r"|sampl\w{1,3} ?(interval|period))"
    r"(?![a-z])([^\d\n]{0,12}?)(\d{1,7}(?:[.,]\d{1,12})?(?:e[-+]?\d{1,2})?) ?([a-zµ]{0,3})",
    re.I,
)
_SECONDS = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}
_SECONDS |= {"ns": 1e-9, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}


def stated_rates(lines: Sequence[str]) -> set[float]:
    """The rates in titles such as `%Sample Rate = 250 Hz`."""
    others = "heart|pulse|baud|accel|gyro|aux"
    text = "\n".join(line[:1000] for line in lines if not re.search(others, line, re.I))
    rates = set()
    for interval, before, digits, after in _STATED.findall(text):
        units = re.findall("[a-zµ]+", f"{before} {after}".lower())
        if "khz" not in units and not interval:  # No EEG has a rate of 1.000 Hz.
            digits = re.sub(r"^([1-9])[.,](\d{3})$", r"\1\2", digits)
        number = float(digits.replace(",", "."))
        if not interval:
            rates.add(number * (1000 if "khz" in units else 1))
        elif number and (known := [_SECONDS[unit] for unit in units if unit in _SECONDS]):
            rates.add(round(1 / number / known[0], 3))
    return rates


def agreed(stated: set[float], timed: float | None, given: float | None) -> float | None:
    """The one rate that a file's statements and times come to. The spec settles a dispute."""
    stated = {rate for rate in stated if 1 <= rate <= 1e6}
    if timed and (same := [rate for rate in stated if abs(rate / timed - 1) < 0.02]):
        return min(same, key=lambda rate: abs(rate - timed))
    if len(rates := sorted(stated | {timed} if timed else stated)) > 1 and not given:
        raise DataError(
            f"its rate could be {' or '.join(f'{rate:g}' for rate in rates)} Hz. Put the right one "
            f"under [source], as in sfreq = {rates[0]:g}"
        )
    return rates[0] if len(rates) == 1 else None


def rate_and_gaps(
    times: Array, label: str, expected: float | None
) -> tuple[float | None, list[int]]:
    """The rate, if the times tell it, and the samples at which they jump.

    Stamps may be rounded, or arrive in bursts, so a gap is a step far beyond nearly all others.
    """
    with np.errstate(all="ignore"):
        if 0.9 < (known := np.isfinite(times)).mean() < 1:
            times = np.interp(np.arange(len(times)), np.flatnonzero(known), times[known])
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
    rate = (
        1
        / step
        / (unit or (1 if step < 0.1 else 1e-3 if step < 100 else 1e-6 if step < 1e5 else 1e-9))
    )
    # What the first and last stamps can be out by leaves the rate this uncertain.
    doubt = (len(gaps) + 1) * float(abs(steps[~jumps] - step).max()) / (step * len(steps))
    if expected and abs(rate / expected - 1) < 0.01:
        return expected, gaps
    whole = abs(rate - round(rate)) <= rate * max(2 * doubt, 1e-4 if regular else 2e-3)
    return float(round(rate) if whole else round(rate, 3)), gaps
