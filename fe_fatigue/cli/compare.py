"""`fe-fatigue compare`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli import common


def command(
    job: Annotated[Path, typer.Argument(metavar="JOB.toml", show_default=False)],
    settings: common.Settings = None,
    as_json: common.AsJson = False,
    plugin: common.Plugins = None,
    threads: common.Threads = None,
    scheduler: common.Scheduler = None,
) -> None:
    """Run a job under every criterion that its material supports."""
    from fe_fatigue.api.compare import compare
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.core.parallel import connect

    common.load_plugins(plugin, quiet=True)
    with connect(scheduler) as client:
        found = compare(job, settings=settings, threads=threads, client=client, progress=Reporter())
    common.show(found, as_json)
