"""`fe-fatigue demo`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli.common import NoPictures

_PACKAGE = Path(__file__).resolve().parents[1]


def command(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")] = Path(
        "fe-fatigue-demo"
    ),
    no_pictures: NoPictures = False,
) -> None:
    """Assess the bundled example, a plate with a bolt hole."""
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.cli.result_summary import finish
    from fe_fatigue.core.parallel import Workers
    from fe_fatigue.jobs.running import run_file

    folder = _PACKAGE / "bolt_hole"  # In a wheel. A checkout has it among the examples.
    job = (folder if folder.is_dir() else _PACKAGE.parent / "example_models" / "bolt_hole") / "job.toml"
    print(f"Running {job}\nThe first run on a machine also compiles code, which takes up to a minute.", file=sys.stderr)
    result = run_file(job, {}, Workers(None, None, Reporter()))
    raise typer.Exit(finish(result, output, not no_pictures, as_json=False))
