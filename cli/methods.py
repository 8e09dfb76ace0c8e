"""The commands about methods."""

import json
from itertools import groupby
from typing import Annotated

import typer

from .. import registry

Name = Annotated[str, typer.Argument(help="A method's name, as `eegplug list` gives it.")]


def list_methods(
    kind: Annotated[str | None, typer.Option(help="Only this kind, such as feature.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List every installed method."""
    rows = [
        {"name": method.name, "kind": method.kind, "summary": method.summary(), "package": package}
        for method, package, _ in registry.methods(kind)
    ]
    if as_json:
        print(json.dumps(rows, indent=1))
        return
    width = max((len(row["name"]) for row in rows), default=0)
    for heading, members in groupby(rows, lambda row: row["kind"]):
        print(heading)
        for row in members:
            origin = "" if row["package"] == "eegplug" else f" ({row['package']})"
            print(f"  {row['name']:{width}}  {row['summary']}{origin}")


def show(name: Name) -> None:
    """Show a method's definition, parameters and references."""
    from ..registry.manual import manual

    print(manual(name))
