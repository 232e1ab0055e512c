"""`fe-fatigue calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli import common
from fe_fatigue.core.formatting import life_text


def command(
    jobs: Annotated[list[Path], typer.Argument(metavar="JOB.toml...", show_default=False)],
    lives: Annotated[list[float], typer.Option(metavar="N...", help="The life of each test.")],
    scales: Annotated[list[float] | None, typer.Option(metavar="S...", help="Each test's factor on the load.")] = None,
    settings: common.Settings = None,
    as_json: common.AsJson = False,
    plugin: common.Plugins = None,
    threads: common.Threads = None,
) -> None:
    """The critical distance that reproduces notched tests.

    Give one job for all the lives, or one for each. Several load levels also give L = A N^B.
    """
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.core.parallel import Workers
    from fe_fatigue.jobs.calibration import calibrate

    common.load_plugins(plugin)
    found = calibrate(jobs, lives, scales or (), common.parse_settings(settings), Workers(threads, None, Reporter()))
    common.warn(found["warnings"])
    if as_json:
        common.print_json(found)
        return
    common.print_table(
        ["job", "scale", "tests", "tested life", "local life", f"L ({found['length_unit']})"],
        (
            [
                row["job"],
                row["scale"],
                row["tests"],
                life_text(row["life"]),
                life_text(row["local_life"]),
                row["critical_distance"],
            ]
            for row in found["levels"]
        ),
    )
    table = f'[notch]\nmethod = "{found["method"]}"\ncritical_distance = '
    print(f"\nFor a job with the same material and criterion:\n\n{table}{found['critical_distance']:.5g}")
    if found["exponent"] is not None:
        print(f"\nOr, with L = A N^B:\n\n{table}{found['coefficient']:.5g}")
        print(f"critical_distance_exponent = {found['exponent']:.5g}")
