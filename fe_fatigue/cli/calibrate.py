"""`fe-fatigue calibrate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli import common

_FIT = "distance (the default), distance-exponent, curve, a constant such as gamma, or none. Join several by commas."


def command(
    jobs: Annotated[list[Path] | None, typer.Argument(metavar="[JOB.toml...]", show_default=False)] = None,
    lives: Annotated[list[float] | None, typer.Option(metavar="N...", help="The life of each test.")] = None,
    scales: Annotated[list[float] | None, typer.Option(metavar="S...", help="Each test's factor on the load.")] = None,
    tests: Annotated[
        Path | None, typer.Option(metavar="TABLE.csv", help="Tests with the columns job, scale, ratio, cycles, runout.")
    ] = None,
    fit: Annotated[list[str] | None, typer.Option(metavar="WHAT", help=_FIT)] = None,
    feature: Annotated[str | None, typer.Option(metavar="NAME", help="Fit this feature's life.")] = None,
    material: Annotated[str | None, typer.Option(metavar="NAME", help="A material or a file, for every job.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="MATERIAL.toml", help="Write a material file, and a picture beside it."),
    ] = None,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw predicted against tested life.")
    ] = None,
    no_pictures: common.NoPictures = False,
    settings: common.Settings = None,
    as_json: common.AsJson = False,
    plugin: common.Plugins = None,
    threads: common.Threads = None,
) -> None:
    """Fit the critical distance, or the curve, to notched tests.

    Give a job and its --lives, or a table of --tests on several jobs.
    """
    from fe_fatigue.api.calibrate import calibrate, material_of, overrides_of, picture_of
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.core.staging import write_all
    from fe_fatigue.outputs.files.material_file import sealed

    common.load_plugins(plugin)
    if output:
        sealed(output, [])  # A name that cannot be written is refused before the work.
    found = calibrate(
        jobs,
        lives or None,
        scales or None,
        tests=tests,
        fit=fit or None,
        feature=feature,
        material=material,
        settings=settings,
        threads=threads,
        progress=Reporter(),
    )
    picture = None if no_pictures else picture or (output.with_suffix(".png") if output else None)
    written = {output: material_of(found, output)} if output else {}
    written |= {picture: picture_of(found, picture)} if picture else {}
    write_all(dict(reversed(written.items())))  # The material last: if anything fails, it is as it was.
    found.warnings += overrides_of(found) if output else []
    common.show(found, as_json)
    if written:
        print(f"Wrote {', '.join(map(str, written))}", file=sys.stderr)
