"""Which rows or columns of bare numbers are signal."""

import re

import numpy as np

from ....core import Array, electrode

_TIME = re.compile(r"(t|s|ms|secs?|seconds)([\W_].*)?|.*(time|tiempo|zeit|temps|clock).*", re.I)
_OTHER = re.compile(
    r"index|^(idx|id|n|no|nr|#|row|x|y|z)$|^samples?\b|count|packet|^unnamed|label|class|target"
    r"|group|subject|epoch|trial|condition|mark|event|trig|digital|analog|not used|^other|batter"
    r"|quality|^CQ|^EQ|interpolated|valid|^(delta|theta|alpha|beta|gamma|pow|hsi)|headband|^freq",
    re.I,
)


def role(name: str, values: Array, headed: bool, position: int) -> str:
    """Whether a column is "signal", "time" or "other": by its name, or else by its values."""
    if electrode(name):
        return "signal"
    known = values[np.isfinite(values)].astype(float)
    if 2 * len(known) < len(values):
        return "other"
    if _TIME.fullmatch(name):
        return "time"
    if _OTHER.search(name):
        return "other"
    with np.errstate(all="ignore"):
        steps = np.diff(known)
    if not steps.any():
        return "other" if headed and not name else "signal"
    if (known == known.round()).all() and max((steps == 0).mean(), (steps == 1).mean()) > 0.9:
        return "other"  # A marker, or a counter.
    if (steps > 0).mean() > 0.97 or (position < 2 and (steps >= 0).all()):
        return "time"
    return "other" if headed and not name else "signal"
