"""What a result file holds, as plain values for `inspect`."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

import numpy as np

from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.model.solution import Solution
from fe_fatigue.model.tensors import to_matrix, von_mises
from fe_fatigue.readers.assembly import assemble
from fe_fatigue.readers.assembly.field_choice import AmbiguousError, Choice
from fe_fatigue.readers.assembly.gathering import with_tensors
from fe_fatigue.readers.assembly.stated_units import stated_units
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.names import role, width
from fe_fatigue.readers.opening.joining import open_with_results
from fe_fatigue.readers.options import Options
from fe_fatigue.readers.physics import Check, check_step, warnings_of
from fe_fatigue.readers.refusals import blaming

_MAX_ROWS = 30_000_000  # Nodes times steps. Beyond this only the last step with stress is read.


def summary(source: Any, options: Options, given: Collection[str] = ()) -> dict[str, Any]:
    """Stresses and lengths are in the file's units. Where the stress is ambiguous, all is shown but its peaks.

    The units that the header states replace those of `options`, except for the keys that the user has `given`.
    """
    opened = open_with_results(source, options)
    content = opened.content
    with blaming(opened.blamed):
        stated = stated_units(content)
        body = Body(content, options.element_set)
        choices = [Choice(with_tensors(state.fields)) for state in content.states]
    options = Options.checked(**asdict(options) | {key: unit for key, unit in stated.items() if key not in given})
    try:
        for choice in choices:
            choice.pick("stress", options.stress_field)
    except AmbiguousError as error:
        model, warnings = None, [f"{opened.name}: {error}", *content.warnings]
    else:
        model = assemble(opened, options)
        warnings = model.warnings
    peaks = _peaks(model) if model else {}
    checks: list[Check] = []
    if model and peaks:
        checks = check_step(model, max(reversed(peaks), key=lambda step: peaks[step]["von_mises"]))
    cell_types = model.mesh.cell_types if model else content.cells.types[body.chosen]
    kinds, counts = np.unique(cell_types, return_counts=True)
    placed, sets = content.points[np.isfinite(content.points).all(axis=1)], model or content
    return {
        "file": opened.name,
        "format": opened.format,
        "stated_units": stated,
        "nodes": len(content.points),
        "cells": {CELL_TYPES[kind].name: count for kind, count in zip(kinds.tolist(), counts.tolist(), strict=True)},
        "bounds": [placed.min(axis=0), placed.max(axis=0)] if len(placed) else None,
        "steps": [
            {"step": number, "label": state.label, "time": state.time, "modal": state.modal, "peak": peaks.get(number)}
            for number, state in enumerate(content.states, 1)
        ],
        "fields": _fields(choices, options.stress_field),
        "ambiguous": model is None,
        "node_sets": {name: len(members) for name, members in sets.node_sets.items()},
        "element_sets": {name: len(members) for name, members in sets.element_sets.items()},
        "checks": [{"subject": each.subject, "outcome": each.outcome, "reason": each.reason} for each in checks],
        "warnings": [*warnings, *warnings_of(checks)],
    }


def _fields(choices: list[Choice], stress_field: str | None) -> list[dict[str, Any]]:
    """Each field once, with the steps that have it."""
    fields: dict[tuple[str, str], dict[str, Any]] = {}
    for number, choice in enumerate(choices, 1):
        for field in choice.fields:
            row = {"name": field.name, "location": field.location, "components": width(field), "steps": []}
            row["role"] = "stress" if field.name == stress_field else role(field)
            fields.setdefault((field.name, field.location), row)["steps"].append(number)
    return list(fields.values())


def _peaks(model: Solution) -> dict[int, dict[str, Any]]:
    """The peak stresses, by step."""
    steps = [step for step in range(1, model.step_count + 1) if model.has("stress", step)]
    if len(steps) * len(model.points) > _MAX_ROWS:
        steps = steps[-1:]
    return {step: peak for step in steps if (peak := _peak(model, step))}


def _peak(model: Solution, step: int) -> dict[str, Any] | None:
    stress = model.stress(step) / (factor := model.units.factor("stress"))
    valid = np.flatnonzero(np.isfinite(stress).all(axis=1) & model.mesh.used)
    if not len(valid):
        return None
    stress = stress[valid]
    mises, mean = von_mises(stress), stress[:, :3].mean(axis=1)
    # The largest principal stress exceeds the mean by between a third and two thirds of von Mises.
    near = np.flatnonzero(mean + mises * (2 / 3) >= (mean + mises / 3).max())
    principal, worst = np.linalg.eigvalsh(to_matrix(stress[near]))[:, 2], mises.argmax()
    return {
        "von_mises": mises[worst],
        "von_mises_node": model.node_ids[valid[worst]],
        "max_principal": principal.max(),
        "max_principal_node": model.node_ids[valid[near[principal.argmax()]]],
        "spread": model.spread(step)[valid[worst]] / factor if model.has("spread", step) else None,
        "nodes_without_stress": np.count_nonzero(model.mesh.used) - len(valid),
    }
