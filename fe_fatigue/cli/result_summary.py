"""Saving a result, and its short form in the terminal."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fe_fatigue.cli.common import print_document, print_table, warn
from fe_fatigue.core.formatting import life_beside, life_text

if TYPE_CHECKING:
    from fe_fatigue.analysis.assessment import Assessment

NOT_PASSED = 3


def finish(result: "Assessment", output: Path, pictures: bool, as_json: bool) -> int:
    """Returns the exit status."""
    from fe_fatigue.outputs import wording
    from fe_fatigue.outputs.folder import save

    warn([*result.warnings, *save(result, output, pictures)])
    if as_json:
        print_document((output / "summary.json").read_text("utf-8").rstrip())
    else:
        print(f"{wording.headline(result)} ({wording.method_text(result)})")
        if result.hotspots:
            print()
            _print_hotspots(result)
            print()
        if verdict := wording.verdict(result):
            print(f"{verdict}.")
        for reason in result.reasons:
            print(f"- {reason}")
        print(f"Saved in {output}: open {'life.png or ' * (output / 'life.png').exists()}report.html.")
    return NOT_PASSED if result.passed is False else 0


def _print_hotspots(result: "Assessment") -> None:
    units, spots = result.units, result.hotspots
    placed = not any(math.isnan(value) for spot in spots for value in spot.position)
    noise = 1e-6 * max(abs(value) for spot in spots for value in spot.position)
    columns: dict[str, list[Any]] = {
        "rank": [spot.rank for spot in spots],
        "node": [spot.node for spot in spots],
        "feature": [spot.feature for spot in spots],
        f"position ({units.length})": [
            ", ".join(f"{0 if abs(value) < noise else value:.5g}" for value in spot.position)
            for spot in spots
            if placed
        ],
        "life": [life_beside(spot.life, result.design_life) for spot in spots],
        "local life": [life_text(spot.local_life) for spot in spots],
        f"equivalent ({result.equivalent_unit or 'strain'})": [spot.equivalent for spot in spots],
        "load factor": [spot.load_factor for spot in spots],
        "status": [" ".join(spot.status) for spot in spots],
    }
    columns = {name: values for name, values in columns.items() if any(value not in (None, "") for value in values)}
    print_table(list(columns), zip(*columns.values(), strict=True))
