"""Fits every criterion that a table allows, and ranks them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import Criterion
from fe_fatigue.criteria.curves import OWN
from fe_fatigue.materials.fitting.estimation import CURVES
from fe_fatigue.materials.fitting.procedure import Procedure, plan
from fe_fatigue.materials.fitting.reading import CONDITIONS, PROPERTIES, read_specimens
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.fitting.scores import DetailedFit, score
from fe_fatigue.materials.fitting.specimens import Specimens
from fe_fatigue.materials.keys import check, checked, doubts, is_finite_number
from fe_fatigue.tables import read_table, table_of


@dataclass
class FittedTable:
    """All that was fitted to one table of tests."""

    source: Path
    fits: list[DetailedFit] = field(default_factory=list)  # By rising temperature, and at each the best first.
    shared: dict[float | None, dict[str, Any]] = field(default_factory=dict)  # The constants that were not fitted.
    warnings: list[str] = field(default_factory=list)


def fit_table(
    tests: str | PathLike[str] | Mapping[str, Iterable[Any]],
    criteria: str | Sequence[str] | None,
    curve: str,
    through_ratio: float | None,
    constants: dict[str, Any],
) -> FittedTable:
    shape = choose("curve", curve, CURVES)
    names = [criteria] if isinstance(criteria, str) else list(criteria or ())
    asked = list(dict.fromkeys(registry().find("criteria", name).name for name in names))
    conditions = {key: constants.pop(key) for key in CONDITIONS if key in constants}
    given = _given(constants, conditions)
    table = read_table(tests) if isinstance(tests, str | PathLike) else table_of(tests)
    groups, warnings = read_specimens(table, conditions)
    fitted, refusals = FittedTable(table.path), []
    fitted.warnings += warnings + doubts(given)
    if len(groups) > 1 and given:
        fitted.warnings.append(f"One value of {', '.join(f'`{key}`' for key in given)} serves every temperature.")
    for temperature, group in groups.items():
        if twice := [key for key in given if key in group.values]:
            raise InputError(f"{table.path}: has a column for `{twice[0]}` already. Do not give it as well.")
        shared = {key: float(group.values[key].mean()) for key in PROPERTIES if key in group.values} | given
        found, reasons = _fit_group(
            asked, group, temperature, shared, partial(plan, shape=shape, through=through_ratio)
        )
        fitted.fits += sorted(found, key=_rank)
        if found:
            fitted.shared[temperature] = shared
        at = "" if temperature is None else f" at {temperature:g} C"
        refusals += [f"Not fitted{at}: {', '.join(failed)}: {reason}." for reason, failed in reasons.items()]
    if not fitted.fits or set(asked) - {each.criterion for each in fitted.fits}:
        raise InputError("\n  ".join([f"{table.path}: cannot be fitted.", *refusals, *warnings]))
    fitted.warnings += refusals
    return fitted


def _given(constants: Mapping[str, Any], conditions: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in conditions.items():
        if not is_finite_number(value) or (key == "temperature" and value < -273.15):
            raise InputError(f"`{key}` cannot be {value!r}. Give a number{', in deg C' * (key == 'temperature')}.")
    given = checked(constants, "fit")
    for each in OWN:
        if each.name in given:
            raise InputError(f"`{each.name}` is what the fit finds, and cannot be given. Leave it out.")
    return given


def _fit_group(
    asked: list[str],
    tests: Specimens,
    temperature: float | None,
    shared: dict[str, Any],
    planner: Callable[..., Procedure],
) -> tuple[list[DetailedFit], dict[str, list[str]]]:
    """The fits at one temperature, and the criteria that could not be fitted, by the reason."""
    found: list[DetailedFit] = []
    reasons: dict[str, list[str]] = {}
    for name in asked or dict.fromkeys(entry.name for entry in registry().entries("criteria")):
        try:
            criterion: Criterion = registry().find("criteria", name).item
            if tests.runout.all():
                raise Undetermined("every test is a run-out. Add tests that failed")
            for each in criterion.constants:
                if each.name in shared:
                    check(each, shared[each.name], "fit")
            with np.errstate(all="ignore"):
                found.append(score(planner(criterion, tests, shared), tests, temperature))
        except (Undetermined, InputError) as error:
            reasons.setdefault(str(error).rstrip("."), []).append(name)
    return found, reasons


def _rank(fit: DetailedFit) -> tuple[int, float, float]:
    return fit.unpredicted, math.inf if math.isnan(fit.leave_one_out) else round(fit.leave_one_out, 6), round(fit.sd, 6)
