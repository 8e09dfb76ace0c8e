"""Units of voltage, as files spell them or fail to."""

import re
from collections.abc import Sequence

import numpy as np

from ....core import Array, warn

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "microv": 1.0, "mv": 1e3, "milliv": 1e3, "v": 1e6}
_VOLTS_BELOW = 1e-3  # EEG has an SD of about 1e-5 in volts, and 1e-2 in millivolts.


def in_microvolts(unit: str) -> float | None:
    """How many microvolts that unit is; None if it is no unit of voltage."""
    spelt = re.sub("Âµ|Î¼|µ|μ|\x83\xca", "u", unit.strip()).casefold()
    return _MICROVOLTS.get(re.sub("olts?$", "", spelt))


def guessed(rows: Sequence[Array]) -> float:
    """The same for channels that state no unit, with a warning."""
    with np.errstate(all="ignore"):
        sizes = [x.std() for row in rows if (x := row[np.isfinite(row)][: 2**16]).size]
    volts = 0 < np.median([size for size in sizes if size] or [0]) < _VOLTS_BELOW
    taken, others = ("volts", '"uV" or "mV"') if volts else ("microvolts", '"mV" or "V"')
    warn(
        f"the unit is blank or unknown, and is taken as {taken}. If it is not, put unit = {others} "
        "under [source]"
    )
    return 1e6 if volts else 1.0
