"""The plot of p against a swept parameter."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..naming import Name
from . import plots
from .canvas import Drawing

MOST_LINES = 7


def sweep_drawings(
    tests: pd.DataFrame, names: Mapping[str, Name], alpha: float
) -> Iterator[Drawing]:
    """`tests` are one family's, sorted by p. A plot for each number that it varies."""
    settings = {measure: names[measure].differing for measure in tests["measure"].unique()}
    overall = tests[tests["level"] == "global"].assign(where="whole head")
    rows = pd.concat([tests.assign(where="best site"), overall])
    rows = rows[rows["test"].isin(tests["test"].head(1))]
    rows = rows.drop_duplicates(["groups", "measure", "where"])
    for key in dict.fromkeys(key for own in settings.values() for key in own):
        if not all(type(own.get(key)) in (int, float) for own in settings.values()):
            continue
        panels = {}
        for groups, own in list(rows.groupby("groups"))[:3]:
            lines = defaultdict(list)
            for row in own.to_dict("records"):
                others = {k: v for k, v in settings[row["measure"]].items() if k != key}
                label = f"{row['where']} {Name('', others)}".strip()
                lines[label].append(
                    (settings[row["measure"]][key], row["p"], row["p_fdr"] <= alpha)
                )
            panels[str(groups)] = {
                label: np.array(lines[label]) for label in sorted(lines)[:MOST_LINES]
            }
        yield Drawing(
            f"Uncorrected p against {key}. Filled points survive correction over the whole sweep. "
            "A value that is picked from this plot needs new subjects to confirm it.",
            partial(plots.sweep, panels, key, alpha),
        )
