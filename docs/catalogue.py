"""Write catalogue.md from the built-in plugins."""

import inspect
import re
from itertools import groupby
from pathlib import Path

from eegplug import registry
from eegplug.registry.spec.method_help import setting

INTRODUCTION = """\
# Catalogue of methods

`python docs/catalogue.py` writes this page from the plugins; `eegplug show NAME` gives the same for
one method, and for those of other packages. [Methods](methods.md) lists where eegplug departs from
the source works. Every measure also takes `label` and `used_for`. The volume and page numbers have
not been checked against the journals.
"""


def plain(text):
    """Formulas have characters that Markdown would take for its own."""
    parts = re.split("(`[^`]*`)", text)
    return "".join(x if x.startswith("`") else re.sub(r"([*_<\[|])", r"\\\1", x) for x in parts)


def entry(method):
    rows = []
    for key, field in method.model_fields.items():
        default, allowed = setting(field)
        shown = "required" if field.is_required() else default and f"`{default}`"
        rows += [f"| `{key}` | {shown} | {plain(allowed)} | {plain(field.description)} |"] * (
            key not in ("label", "used_for")
        )
    table = "\n".join(["| Parameter | Default | Allowed | Meaning |", "|---|---|---|---|", *rows])
    references = f"References: {'; '.join(method.references)}."
    parts = [f"### {method.name}", plain(inspect.cleandoc(method.__doc__))]
    return "\n\n".join(parts + [table] * bool(rows) + [references] * bool(method.references))


def page():
    own = [one.method for one in registry.methods() if one.package == "eegplug"]
    kinds = {kind: list(methods) for kind, methods in groupby(own, lambda method: method.kind)}
    index = [
        f"| {kind} | {', '.join(f'[{m.name}](#{m.name})' for m in methods)} |"
        for kind, methods in kinds.items()
    ]
    parts = [INTRODUCTION + "\n" + "\n".join(["| Kind | Methods |", "|---|---|", *index])]
    for kind, methods in kinds.items():
        parts += [f"## Kind: {kind}", *map(entry, methods)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
