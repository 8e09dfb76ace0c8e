"""The names of measures in the results."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ...core import Measure, Method, SpecError
from ..catalogue.plain_data import describe

M = TypeVar("M", bound=Method)
Key = tuple[int, int | None]
"""A measure's position in the spec, and its nested method's position in `parts()`."""


class Name(NamedTuple):
    family: str
    """The name without parameters. Measures that share it are corrected together."""
    differing: Mapping[str, Any]
    """The parameters that tell it from the rest of its family."""

    def __str__(self) -> str:
        listed = ",".join(f"{key}={_brief(value)}" for key, value in self.differing.items())
        return f"{self.family}[{listed}]" if listed else self.family


def measure_names(measures: Sequence[Measure]) -> dict[Key, Name]:
    families: dict[str, dict[Key, dict[str, Any]]] = defaultdict(dict)
    for position, measure in enumerate(measures):
        base, parts = measure.label or measure.name, measure.parts()
        own = _parameters(measure, parts)
        for place, part in enumerate(parts):
            nested = {
                f"{part.name}.{key}" if key in own else key: value
                for key, value in _parameters(part, ()).items()
                if (key, value) not in own.items()
            }
            families[f"{base}.{part.name}"][position, place] = own | nested
        if not parts:
            families[base][position, None] = own

    names: dict[Key, Name] = {}
    for family, members in families.items():
        names |= zip(members, _told_apart(family, list(members.values())), strict=True)
    return dict(sorted(names.items(), key=lambda item: (item[0][0], item[0][1] or 0)))


def method_names(methods: Sequence[M]) -> dict[str, M]:
    """Tests or classifiers by name, with their parameters where one is listed twice."""
    named: dict[str, M] = {}
    for family in dict.fromkeys(method.name for method in methods):
        members = [method for method in methods if method.name == family]
        names = _told_apart(family, [describe(method) for method in members])
        named |= zip(map(str, names), members, strict=True)
    return named


def _told_apart(family: str, members: Sequence[Mapping[str, Any]]) -> list[Name]:
    keys = dict.fromkeys(key for parameters in members for key in parameters)
    differing = [k for k in keys if any(p.get(k) != members[0].get(k) for p in members)]
    names = [Name(family, {k: p[k] for k in differing if k in p}) for p in members]
    if len(set(map(str, names))) < len(names):
        raise SpecError(f"{family} is listed twice with the same parameters; remove one")
    return names


def _parameters(method: Method, parts: Sequence[Method]) -> dict[str, Any]:
    """Its settings, but for its label and the field that holds its parts."""
    holders = {key for key, value in method if parts and value in (tuple(parts), parts[0])}
    return {
        key: value
        for key, value in describe(method).items()
        if key not in {"label", "used_for", *holders}
    }


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        if set(value) == {"name", "low", "high"}:
            return str(value["name"])
        return ":".join(map(_brief, value.values()))
    if isinstance(value, list):
        return "+".join(map(_brief, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)
