"""A result in short: its life, its hot spots and its verdict."""

import math
from typing import Any

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.formatting import life_beside, life_text
from fe_fatigue.outputs import wording
from fe_fatigue.outputs.sheets.sheet import Sheet, Table
from fe_fatigue.outputs.without_life import excluded


def result_sheet(result: Assessment) -> Sheet:
    verdict = [f"{text}."] if (text := wording.verdict(result)) else []
    verdict += [f"- {reason}" for reason in result.reasons]
    if count := excluded(result):
        verdict.append(f"Excluded by the job, and so given no life: {count:,} node{'s' * (count > 1)}.")
    spots = [_hotspot_table(result)] if result.hotspots else []
    title = f"{wording.headline(result)} ({wording.method_text(result)})"
    return Sheet(title, [*spots, "\n".join(verdict)], result.warnings)


def _hotspot_table(result: Assessment) -> Table:
    units, spots = result.units, result.hotspots
    placed = not any(math.isnan(value) for spot in spots for value in spot.position)
    noise = 1e-6 * max(abs(value) for spot in spots for value in spot.position)
    columns: dict[str, list[Any]] = {
        "rank": [spot.rank for spot in spots],
        "node": [spot.node for spot in spots],
        "feature": [spot.feature for spot in spots],
        "region": [spot.region for spot in spots],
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
    return Table(list(columns), list(zip(*columns.values(), strict=True)))
