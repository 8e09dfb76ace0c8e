"""The participants table's columns, as tests and classifiers need them."""

from collections.abc import Sequence

import numpy as np

from ...core import Array, Entry, SpecError, unknown
from ...core.text import folded

_CATEGORIES = ("site", "centre", "center", "hospital")


def headers(entries: Sequence[Entry]) -> dict[str, str]:
    return {folded(name): name for entry in entries for name in entry.covariates}


def column(entries: Sequence[Entry], name: str) -> list[str]:
    """Each subject's text in that column; empty where it is missing."""
    known = headers(entries)
    if folded(name) not in known:
        raise unknown("column of the participants table", name, known.values())
    return [entry.covariates.get(known[folded(name)], "") for entry in entries]


def numbers(texts: Sequence[str]) -> Array | None:
    try:
        return np.array([float(text.replace(",", ".") or "nan") for text in texts])
    except ValueError:
        return None


def coded(entries: Sequence[Entry], name: str) -> Array:
    """(subjects, k): a column of numbers, or an indicator for each category. NaN where missing."""
    texts = [text.casefold() for text in column(entries, name)]
    if (values := numbers(texts)) is not None and folded(name) not in _CATEGORIES:
        return values[:, None]
    categories = sorted(set(texts) - {""})
    odd = [one for one in categories if numbers([one]) is None]
    if odd and len(categories) > 4 * len(odd):
        raise SpecError(f"the column {name!r} holds numbers, and also {odd[0]!r}. Correct that.")
    return np.array(
        [[text == one if text else np.nan for one in categories] for text in texts], float
    )


def age_and_sex(entries: Sequence[Entry]) -> list[str]:
    known = headers(entries)
    kinds = (("age", "ageyears", "edad"), ("sex", "gender", "sexo"))
    return [name for kind in kinds if (name := next((known[k] for k in kind if k in known), None))]
