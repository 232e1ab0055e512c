"""A row for each criterion, and a column for each place."""

from typing import Any

from fe_fatigue.core.formatting import life_text
from fe_fatigue.outputs.sheets.sheet import Sheet, Table

_HOTSPOTS_SHOWN = 3


def comparison_sheet(life_unit: str, criteria: list[dict[str, Any]], warnings: list[str]) -> Sheet:
    places = _places(criteria[0])
    rows = [
        [row["criterion"], life_text(row["min_life"]), *map(_cell, _places(row).values()), " ".join(row["status"])]
        for row in criteria
    ]
    tested = [life_text(entry["test_life"]) if "test_life" in entry else "" for entry in places.values()]
    title = f"Life in {life_unit}"
    if any(tested):
        rows.append(["tests", "", *tested, ""])
        title += ", with its error against the geometric mean of the tests"
    return Sheet(title, [Table(["criterion", "shortest", *places, "status at the shortest"], rows)], warnings)


def _places(row: dict[str, Any]) -> dict[str, Any]:
    """The features, or else the leading hot spots."""
    return row["features"] or {f"node {spot['node']}": spot for spot in row["hotspots"][:_HOTSPOTS_SHOWN]}


def _cell(entry: dict[str, Any]) -> str:
    life = life_text(entry["life"])
    if "test_life" not in entry:
        return life
    median = "" if entry["median_life"] == entry["life"] else f"median {life_text(entry['median_life'])}, "
    return f"{life} ({median}{entry['relative_error']:+,.0%})"
