"""Checks a job against its model and material, and makes the case to assess."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_fatigue.analysis.fatigue_settings import Fatigue, about_factors
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.selection import how_to_place
from fe_fatigue.analysis.strain import strain_source
from fe_fatigue.analysis.yielding import refuse_second_correction
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import registry
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.repeated_nodes import joined
from fe_fatigue.life.evaluator import Evaluator, Strain
from fe_fatigue.life.method import Method
from fe_fatigue.materials import MaterialData
from fe_fatigue.model.solution import Solution
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.distance import Distance, critical_distance
from fe_fatigue.notch.notch_settings import Notch
from fe_fatigue.readers.physics import warnings_of


def supported(*materials: MaterialData) -> list[str]:
    """The criteria for which every material has every constant."""
    datasets = [dataset for material in dict.fromkeys(materials) for dataset in material.datasets]
    return [each.name for each in registry().entries("criteria") if all(data.supports(each.item) for data in datasets)]


def chosen_criterion(given: str | None, materials: Sequence[MaterialData]) -> tuple[str, list[str]]:
    """The name of the criterion to use, and a warning if it had to be chosen."""
    if given is not None:
        return given, []
    choices, names = supported(*materials), list(dict.fromkeys(material.name for material in materials))
    criterion = "swt" if "swt" in choices or not choices else choices[0]
    have = f"{names[0]} has" if len(names) == 1 else f"{' and '.join(names)} each have"
    return criterion, [f"No `criterion` is given, so '{criterion}' is used; {have}: {', '.join(choices)}."]


def prepare(fields: Fields, material: MaterialData, fatigue: Fatigue, notch: Notch) -> tuple[Case, list[str]]:
    """The case, and warnings. What can be refused without reading a field is refused first."""
    model = fields.model
    criterion, warnings = chosen_criterion(fatigue.criterion, [material])
    methods = [Method.of(dataset, criterion, fatigue.damage, fatigue.survival) for dataset in material.datasets]
    methods = [each.with_factors(fatigue.strength_factor, fatigue.life_factor) for each in methods]
    warnings += about_factors(fatigue)
    distances: list[Distance | None] = [None] * len(methods)
    if notch.method != "none":
        _refuse_without_paths(model, notch)
        distances = [critical_distance(notch, each.constants, model.units.factor("length")) for each in methods]
    elif notch.critical_distance is not None and "method" not in notch.model_fields_set:
        warnings.append("[notch] gives a `critical_distance` but no `method`, so nothing is averaged. Try 'line'.")

    strain: Strain = "hooke"
    if methods[0].criterion.uses_strain:
        strain, notes = strain_source(fields, methods[0].constants)
        warnings += notes
    evaluators = [Evaluator(each, fields.load, fatigue.reduction, fatigue.plasticity, strain) for each in methods]
    if rule := evaluators[-1].rule:
        refuse_second_correction(fields, fatigue.plasticity, rule.youngs_modulus)
    body = fields.stressed if strain == "hooke" else fields.strained
    warnings += warnings_of(fields.checks(with_strain=strain != "hooke"))

    stated = [each.temperature for each in material.datasets if each.temperature is not None]
    temperature = fields.temperature if isinstance(material.temperature, str) else material.temperature
    if isinstance(temperature, np.ndarray) and np.isnan(temperature).any():
        body = replace(body, intensity=np.where(np.isnan(temperature), np.nan, body.intensity))
        if np.isnan(body.intensity).all():
            raise InputError(f"{model.name} has no finite temperature. Give the material's `temperature` as a number.")
    if notch.method != "none":
        body, notes = _joined(body, fields)
        warnings += notes
    excluded = None if fields.excluded is None else body.at_originals(fields.excluded)
    case = Case(body, notch, evaluators, distances, stated, temperature, not model.local_frames, excluded=excluded)
    if not case.assessed.any():
        raise InputError(f"[[exclude]] leaves no node of {model.name} to assess. {how_to_place(model)}")
    return case, warnings


def _refuse_without_paths(model: Solution, notch: Notch) -> None:
    if not model.mesh.dimension:
        raise InputError(
            f"{model.name} has no cells, so the {notch.method} method has no path to follow. "
            "Name a mesh in `file` and the table in `results`, or set [notch] `method` = 'none'."
        )
    if model.local_frames:
        raise InputError(
            f"{model.name} has tensors in local axes that it does not define, so they cannot be interpolated "
            "along a path. Have the solver write them in global axes, or set [notch] `method` = 'none'. "
            "If they are in global axes already, set [model] `axes` = 'global'."
        )


def _joined(body: Body, fields: Fields) -> tuple[Body, list[str]]:
    model = fields.model
    body, cracks_open = joined(body, (model.load("displacement", step) for step in fields.having("displacement")[:1]))
    warning = (
        f"{model.name} repeats its nodes for each element, so they were joined for the paths. That also closes any "
        "crack or contact in it. If it has one, write the displacement too, which tells them apart."
    )
    return body, [] if cracks_open else [warning]
