"""The commands of the normative database."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from .studies import Age, Jobs, Scheduler, Spec

app = typer.Typer(
    help="Build norms from healthy recordings, and compare people with them.", no_args_is_help=True
)
File = Annotated[Path, typer.Argument(help="The database.")]
Recordings = Annotated[list[Path], typer.Argument(help="Files, or folders of them.")]


def _built(database: Any, file: Path) -> None:
    from ..registry.norms import report_of

    print(
        f"{file} rests on {len(database.subjects)} people and {len(database.variables)} variables; "
        f"{(database.fit.normal == 1).sum()} reach normality on all.\nReport: {report_of(file)}"
    )
    raise typer.Exit(3 if database.about["left_out"] else 0)


@app.command()
def build(
    spec: Spec,
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("norms.npz"),
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Build and validate a database, with a report beside it."""
    from ..registry import norms

    _built(norms.build(spec, out, jobs=jobs, progress=True, scheduler=scheduler), out)


@app.command()
def add(
    file: File,
    recordings: Recordings,
    age: Age = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Add healthy recordings, and refit."""
    from ..registry import norms

    _built(
        norms.add(file, *recordings, age=age, jobs=jobs, progress=True, scheduler=scheduler), file
    )


@app.command()
def validate(file: File, jobs: Jobs = None, scheduler: Scheduler = None) -> None:
    """Compare each subject with norms that are made without them."""
    from ..registry import norms
    from ..registry.report.norms_pages import summary

    validated = norms.validate(file, jobs=jobs, progress=True, scheduler=scheduler)
    print(summary(validated))
    for one in validated:
        if not one.within_norms:
            print(f"  outside: {one.subject}")


@app.command()
def compare(
    file: File,
    recordings: Recordings,
    out: Annotated[Path | None, typer.Option(help="A folder for a report.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    age: Age = None,
    jobs: Jobs = None,
) -> None:
    """Say whether recordings lie within the norms, and where they do not."""
    from ..registry import norms

    refused: list[str] = []
    found = norms.compare(
        file, *recordings, out=out, age=age, refused=refused, jobs=jobs, progress=True
    )
    if as_json:
        print(json.dumps([one.as_json() for one in found], indent=1))
    else:
        for one in found:
            print(f"{one.recording}: {'within' if one.within_norms else 'outside'} the norms")
            for site, band, z, conditional, measure in one.deviations[:3]:
                print(
                    f"  {measure} at {site}, {band}: z {z:+.1f}, "
                    f"given the others {conditional:+.1f}"
                )
        people = len(norms.load(file).subjects)
        print(f"The norms rest on {people} people. This is a research result, not a diagnosis.")
    raise typer.Exit(3 if refused else 0)
