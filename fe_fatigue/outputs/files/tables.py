"""summary.json, hotspots.csv and paths.csv. The same result gives the same bytes."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.formatting import plain
from fe_fatigue.outputs.without_life import excluded, not_assessed

SUMMARY_FORMAT = 1
_VALUES = ("feature", "life", "local_life", "equivalent", "max_stress", "min_stress", "averaging_length")
_OPTIONAL = ("max_strain", "min_strain", "temperature", "load_factor", "region")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no text can run as a spreadsheet formula. Numbers keep every digit; None is an empty cell."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def _inert(value: Any) -> Any:
    if value is None or isinstance(value, int | float | np.number):
        return value
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def summary_text(result: Assessment, warnings: list[str]) -> str:
    units = result.units
    summary = {
        "format": SUMMARY_FORMAT,
        "generator": "fe-fatigue",
        "min_life": result.min_life,
        "life_unit": result.life_unit,
        "design_life": result.design_life,
        "passed": result.passed,
        "reasons": result.reasons,
        "load_factor": result.tightest and result.tightest.load_factor,
        "nodes": len(result.life),
        "not_assessed": not_assessed(result),
        "excluded": excluded(result),
        "units": {"stress": units.stress, "length": units.length, "equivalent": result.equivalent_unit},
        "warnings": warnings,
        "hotspots": [spot.public for spot in result.hotspots],
        "features": {name: spot.public for name, spot in result.features.items()},
        "provenance": result.provenance,
    }
    return json.dumps(plain(summary), indent=2, allow_nan=False) + "\n"


def hotspots_text(result: Assessment) -> str:
    header = ["rank", "node", "x", "y", "z", *_VALUES, "direction_x", "direction_y", "direction_z", "status"]
    rows = (
        [
            spot.rank,
            spot.node,
            *(None if np.isnan(value) else value for value in spot.position),
            *(getattr(spot, name) for name in _VALUES),
            *(spot.direction or ("", "", "")),
            " ".join(spot.status),
            *(getattr(spot, name) for name in _OPTIONAL),
        ]
        for spot in result.hotspots
    )
    return csv_text([*header, *_OPTIONAL], rows)


def paths_text(result: Assessment) -> str:
    rows = (
        [spot.rank, spot.node, *sample]
        for spot in result.hotspots
        if (path := spot.profile)
        for sample in zip(path.distance, path.equivalent, path.relative_gradient, strict=True)
    )
    return csv_text(["rank", "node", "distance", "equivalent", "relative_gradient"], rows)
