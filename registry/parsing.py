"""Reading a spec file. It is data: nothing in it is ever executed."""

import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from ..core import SpecError, read_text


def _unique(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """JSON and YAML readers would keep the last of two equal keys without a word."""
    table: dict[Any, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} occurs twice")
        table[key] = value
    return table


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        _unique((key.value, None) for key, _ in node.value if isinstance(key, yaml.ScalarNode))
        return super().construct_mapping(node, deep)


def parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    language = {".json": "JSON", ".yaml": "YAML", ".yml": "YAML"}.get(path.suffix.lower(), "TOML")
    try:
        if language == "JSON":
            content = json.loads(text, object_pairs_hook=_unique)
        else:
            content = yaml.load(text, _Loader) if language == "YAML" else tomllib.loads(text)
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise SpecError(f"{path} is not valid {language}: {error}.{_hint(text)}") from None
    if not isinstance(content, dict):
        raise SpecError(f"{path} must hold a table with `source` and `measures`.")
    return content


def _hint(text: str) -> str:
    if re.search(r'"[^"\n]*\\[^"\n]*"', text):
        return ' In a path, write / for \\, as in "C:/data/*.edf".'
    if re.search("[“”‘’\u00a0]", text):
        return " It has curly quotes or no-break spaces; retype them in a plain text editor."
    if re.search(r"=\s*\d+,\d", text):
        return " Write decimals with a point, as in 0.25."
    return ""
