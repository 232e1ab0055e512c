"""A model's mesh, steps and sets. No field is read for it."""

from collections.abc import Mapping

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.model.solution import Solution
from fe_fatigue.outputs.sheets.sheet import Sheet, Table

_MOST = 12  # Steps, and sets of each kind.


def model_sheet(model: Solution) -> Sheet:
    kinds, counts = np.unique(model.mesh.cell_types, return_counts=True)
    cells = [f"{count:,} {CELL_TYPES[kind].name}" for kind, count in zip(kinds.tolist(), counts.tolist(), strict=True)]
    facts = [f"Read as {model.units.stress} and {model.units.length}."]
    if len(placed := model.points[np.isfinite(model.points).all(axis=1)]):
        facts.append(f"Size: {' x '.join(f'{side:.4g}' for side in np.ptp(placed, axis=0))} mm")
    facts += [*_sets("Node sets", model.node_sets), *_sets("Element sets", model.element_sets)]
    rows = [
        [number, step.time, ", ".join(step.loaders).replace("_", " "), step.label]
        for number, step in enumerate(model.steps, 1)
    ]
    if len(rows) > _MOST:
        rows = [*rows[: _MOST - 2], ["...", "", "", ""], rows[-1]]
    return Sheet(
        f"{model.name}: {len(model.node_ids):,} nodes, {', '.join(cells) or 'no'} cells",
        ["\n".join(facts), Table(["step", "time", "fields", "label"], rows)],
        model.warnings,
    )


def _sets(kind: str, sets: Mapping[str, Array]) -> list[str]:
    names = list(sets)[:_MOST] + [f"and {len(sets) - _MOST:,} more"] * (len(sets) > _MOST)
    return [f"{kind}: {', '.join(names)}"] if sets else []
