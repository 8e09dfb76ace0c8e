"""fitted.npz: what a run learnt from its cohort, for applying to other recordings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...core import Arrays, CohortAnalysis, Preprocessor, SpecError, warn
from ..catalogue.plain_data import describe
from ..execution.npz_archive import pack, unpack

FILE = "fitted.npz"
FORMAT_VERSION = 1


def packed(
    fits: Sequence[tuple[CohortAnalysis, Arrays]], steps: Sequence[Preprocessor], simulated: bool
) -> bytes:
    about = {
        "format_version": FORMAT_VERSION,
        "simulated": simulated,
        "preprocess": describe(steps),
        "measures": [describe(measure) for measure, _ in fits],
    }
    arrays = {f"{at}/{key}": x for at, (_, own) in enumerate(fits) for key, x in own.items()}
    return pack(about, arrays)


def load_fit(path: Path, measure: CohortAnalysis, steps: Sequence[Preprocessor]) -> Arrays:
    """The stored fit of the measure with this one's plugin and label."""
    try:
        about, arrays = unpack(path)
        if about["format_version"] > FORMAT_VERSION:
            raise SpecError(f"{path} was written by a newer eegplug. Upgrade.")
        stored: list[Mapping[str, Any]] = about["measures"]
        found = [at for at, one in enumerate(stored) if one["plugin"] == measure.name]
    except SpecError:
        raise
    except (ValueError, KeyError, TypeError):
        raise SpecError(
            f"{path} is missing, damaged or no fit. Give an earlier run's {FILE}."
        ) from None
    if len(found) > 1:
        found = [at for at in found if stored[at].get("label") == measure.label]
    if len(found) != 1:
        raise SpecError(
            f"{path} does not hold exactly one fit of {measure.name}. Where a run has several, "
            "give each a `label`, and use the same one here."
        )
    if about["preprocess"] != describe(steps):
        warn(f"{path.name} was fitted after other preprocessing, and may not suit these recordings")
    if about["simulated"]:
        warn(f"{path.name} was fitted on simulated recordings")
    prefix = f"{found[0]}/"
    return {key.removeprefix(prefix): x for key, x in arrays.items() if key.startswith(prefix)}
