"""`fe-fatigue run`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli.common import (
    AsJson,
    LengthUnit,
    NoPictures,
    Plugins,
    Scheduler,
    Settings,
    StressField,
    StressUnit,
    Threads,
    load_plugins,
    option,
)
from fe_fatigue.core.errors import InputError
from fe_fatigue.jobs.overrides import as_settings


def command(
    inputs: Annotated[list[Path], typer.Argument(metavar="JOB.toml... | RESULT...", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Folder for the results. [default: NAME-results]"),
    ] = None,
    settings: Settings = None,
    material: Annotated[str | None, option("NAME", "A bundled material, a material file or an S-N table.")] = None,
    temperature: Annotated[str | None, option("T", "In deg C, or 'field' for each node's own.")] = None,
    step: Annotated[list[int] | None, option("N", "A step of the loading, from 1. Repeat it for each step.")] = None,
    ratio: Annotated[float | None, option("R", "Cycle between the step and R times it.")] = None,
    scale: Annotated[float | None, option("FACTOR", "Multiply the whole load.")] = None,
    criterion: Annotated[str | None, option("NAME", "Such as swt or walker; `fe-fatigue plugins` lists them.")] = None,
    reduction: Annotated[str | None, option("NAME", "principal, von-mises or critical-plane.")] = None,
    design_life: Annotated[float | None, option("N", "The life that the part must reach to pass.")] = None,
    notch: Annotated[str | None, option("METHOD", "none, point, line, volume or effective-distance.")] = None,
    critical_distance: Annotated[float | None, option("L", "The notch method's L, in the length unit.")] = None,
    stress_unit: StressUnit = None,
    length_unit: LengthUnit = None,
    stress_field: StressField = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail on a failed physics check, or a doubt about a governing life.")
    ] = False,
    no_pictures: NoPictures = False,
    as_json: AsJson = False,
    plugin: Plugins = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Assess a job file, or a solver's result file.

    A result file needs --material, and --ratio or two of --step. With a job, each option replaces the job's value.

    With several inputs, each gets a folder in DIR (by default batch-results), and jobs.csv lists them all.
    """
    from fe_fatigue.analysis.assessment import Assessment
    from fe_fatigue.cli.batch import run_all
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.cli.result_summary import finish
    from fe_fatigue.core.parallel import Workers, connect
    from fe_fatigue.jobs.job_file import make_job
    from fe_fatigue.jobs.running import run_file, run_job
    from fe_fatigue.materials import is_file_name

    load_plugins(plugin, quiet=True)
    if material and is_file_name(material):
        material = str(Path(material).absolute())  # A job would look for it in its own folder.
    flags = {
        "material.name": material,
        "material.temperature": temperature,
        "loading.steps": step or None,
        "loading.ratio": ratio,
        "loading.scale": scale,
        "fatigue.criterion": criterion,
        "fatigue.reduction": reduction,
        "fatigue.design_life": design_life,
        "notch.method": notch,
        "notch.critical_distance": critical_distance,
        "model.stress_unit": stress_unit,
        "model.length_unit": length_unit,
        "model.stress_field": stress_field,
    }
    given = {key: value for key, value in flags.items() if value is not None} | as_settings(settings)
    with connect(scheduler) as client:
        workers = Workers(threads, client, Reporter())

        def assess(path: Path) -> Assessment:
            if path.suffix.casefold() == ".toml":
                result = run_file(path, given, workers)
            elif any(key.casefold().startswith("material.") for key in given):
                result = run_job(make_job({"model": {"file": path}}, Path(), given), workers)
            else:
                raise InputError(f"{path} is not a job (.toml), so it needs --material, and --ratio or two of --step.")
            result.strict = strict
            return result

        if len(inputs) > 1:
            raise typer.Exit(run_all(inputs, assess, output or Path("batch-results"), not no_pictures, as_json))
        result = assess(inputs[0])
    raise typer.Exit(finish(result, output or Path(f"{inputs[0].stem}-results"), not no_pictures, as_json))
