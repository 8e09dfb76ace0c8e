"""Who is in each group, and whether the groups differ in that."""

from collections import Counter

import numpy as np
import pandas as pd
from scipy import stats

from ...core import Array
from . import covariates
from .subjects import Subjects

COLUMNS = ["variable", "group", "n", "mean", "sd", "counts", "test", "p"]


def demographics(subjects: Subjects) -> pd.DataFrame:
    """A row for each group and each column of the participants table that can be summarised."""
    labels = np.array([entry.group for entry in subjects.entries])
    groups = {group: labels == group for group in [*subjects.order, *{""} & set(labels)]}
    rows = [
        {"variable": "subjects", "group": group, "n": own.sum()} for group, own in groups.items()
    ]
    for name in covariates.headers(subjects.entries).values():
        texts = np.array(covariates.column(subjects.entries, name))
        given, values = texts[texts != ""], covariates.numbers(texts.tolist())
        if not len(given) or (np.char.lower(texts) == np.char.lower(labels)).all():
            continue
        # Only what many subjects share is shown, which keeps names and dates out of the results.
        if len(set(given)) <= min(len(given) / 2, 8 if values is None else 4):
            counts = [Counter(texts[own & (texts != "")].tolist()) for own in groups.values()]
            cells = [
                {"n": c.total(), "counts": ", ".join(f"{k}: {c[k]}" for k in sorted(c))}
                for c in counts
            ]
            table = np.array([[c[k] for k in set(given)] for c in counts[: len(subjects.order)]])
            test = {"test": "chi-squared", "p": _chi_squared(table)}
        elif values is not None and np.nanmax(abs(values)) < 1000:
            samples = [values[own & np.isfinite(values)] for own in groups.values()]
            cells = [
                {"n": len(x), "mean": pd.Series(x).mean(), "sd": pd.Series(x).std()}
                for x in samples
            ]
            test = {"test": "Kruskal-Wallis", "p": _kruskal(samples[: len(subjects.order)])}
        else:
            continue
        rows += [
            {"variable": name, "group": g, **cell, **test}
            for g, cell in zip(groups, cells, strict=True)
        ]
    return pd.DataFrame([{"counts": "", "test": ""} | row for row in rows], columns=COLUMNS)


def _chi_squared(table: Array) -> float:
    if not table.size:
        return np.nan
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    return float(stats.chi2_contingency(table).pvalue) if min(table.shape) > 1 else np.nan


def _kruskal(samples: list[Array]) -> float:
    samples = [x for x in samples if len(x)]
    if len(samples) < 2 or np.ptp(np.concatenate(samples)) == 0:
        return np.nan
    return float(stats.kruskal(*samples).pvalue)
