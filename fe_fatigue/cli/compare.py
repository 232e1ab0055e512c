"""`fe-fatigue compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fe_fatigue.cli import common
from fe_fatigue.core.formatting import life_text

_HOTSPOTS_SHOWN = 3


def command(
    job: Annotated[Path, typer.Argument(metavar="JOB.toml", show_default=False)],
    settings: common.Settings = None,
    as_json: common.AsJson = False,
    plugin: common.Plugins = None,
    threads: common.Threads = None,
    scheduler: common.Scheduler = None,
) -> None:
    """The same hot spots and features under every criterion that the material supports."""
    from fe_fatigue.cli.progress import Reporter
    from fe_fatigue.core.parallel import Workers, connect
    from fe_fatigue.jobs.comparison import compare

    common.load_plugins(plugin, quiet=True)
    with connect(scheduler) as client:
        found = compare(job, common.parse_settings(settings), Workers(threads, client, Reporter()))
    common.warn(found["warnings"])
    if as_json:
        common.print_json(found)
        return
    rows = [
        {"criterion": row["criterion"], "shortest": life_text(row["min_life"])}
        | {name: _cell(entry) for name, entry in _places(row).items()}
        | {"status at the shortest": " ".join(row["status"])}
        for row in found["criteria"]
    ]
    tested = {name: entry["test_life"] for name, entry in _places(found["criteria"][0]).items() if "test_life" in entry}
    if tested:
        rows.append(dict.fromkeys(rows[0], "") | {"criterion": "tests"} | {k: life_text(v) for k, v in tested.items()})
    print(
        f"Life in {found['life_unit']}"
        + ", with its error against the geometric mean of the tests" * bool(tested)
        + "\n"
    )
    common.print_table([name.strip() for name in rows[0]], (list(row.values()) for row in rows))


def _places(row: dict[str, Any]) -> dict[str, Any]:
    """Features, with a space that keeps their names apart from the table's own headings; or else the leading spots."""
    features = {f"{name} ": entry for name, entry in row["features"].items()}
    return features or {f"node {spot['node']}": spot for spot in row["hotspots"][:_HOTSPOTS_SHOWN]}


def _cell(entry: dict[str, Any]) -> str:
    return life_text(entry["life"]) + (f" ({entry['relative_error']:+,.0%})" if "test_life" in entry else "")
