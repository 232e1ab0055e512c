"""Fits every criterion that a table allows, and ranks them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.constants import FATIGUE_STRENGTH, KNEE_CYCLES
from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import Criterion
from fe_fatigue.criteria.curves import OWN
from fe_fatigue.materials.fitting.estimation import CURVES
from fe_fatigue.materials.fitting.planning import plan
from fe_fatigue.materials.fitting.procedure import Procedure
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.fitting.scores import DetailedFit, score
from fe_fatigue.materials.fitting.shear_procedure import plan_shear
from fe_fatigue.materials.keys import check, checked, doubts, is_finite_number
from fe_fatigue.materials.specimens.reading import CONDITIONS, PROPERTIES
from fe_fatigue.materials.specimens.selection import selected
from fe_fatigue.materials.specimens.specimens import Specimens
from fe_fatigue.materials.specimens.torsion_tests import Groups, read_tests
from fe_fatigue.tables import read_table, table_of


@dataclass
class FittedTable:
    """All that was fitted to one table of tests."""

    source: Path
    fits: list[DetailedFit] = field(default_factory=list)  # By rising temperature, and at each the best first.
    shared: dict[float | None, dict[str, Any]] = field(default_factory=dict)  # The constants that were not fitted.
    warnings: list[str] = field(default_factory=list)
    where: Mapping[str, Any] = field(default_factory=dict)  # What the rows were selected by.


def fit_table(
    tests: str | PathLike[str] | Mapping[str, Iterable[Any]],
    criteria: str | Sequence[str] | None,
    curve: str,
    through_ratio: float | None,
    constants: dict[str, Any],
    where: Mapping[str, Any] | None = None,
) -> FittedTable:
    shape = choose("curve", curve, CURVES)
    names = [criteria] if isinstance(criteria, str) else list(criteria or ())
    asked = list(dict.fromkeys(registry().find("criteria", name).name for name in names))
    conditions = {key: constants.pop(key) for key in CONDITIONS if key in constants}
    given = _given(constants, conditions, shape)
    table = read_table(tests) if isinstance(tests, str | PathLike) else table_of(tests)
    where = where or {}
    groups, torsion, warnings = read_tests(selected(table, where), conditions)
    fitted, refusals, left_out = FittedTable(table.path, where=where), [], []
    fitted.warnings += warnings + doubts(given)
    fitted.warnings += _about_temperatures(groups, torsion, given)
    for temperature, group in groups.items():
        if twice := [key for key in given if key in group.values]:
            raise InputError(f"{table.path}: has a column for `{twice[0]}` already. Do not give it as well.")
        shared = {key: float(group.values[key].mean()) for key in PROPERTIES if key in group.values} | given
        planner = partial(_plan, torsion=torsion.get(temperature), shape=shape, through=through_ratio)
        found, reasons = _fit_group(asked, group, temperature, shared, planner)
        if temperature in torsion and any(each.tests == len(group) for each in found):
            fitted.warnings.append(
                "Only the shear criteria take the torsion tests, so they are listed first. "
                "The others are fitted and scored on the axial tests alone."
            )
        fitted.fits += sorted(found, key=_rank)
        if found:
            fitted.shared[temperature] = shared
        at = "" if temperature is None else f" at {temperature:g} C"
        refusals += _refusals(reasons, at)
        left_out += _condensed(reasons, at)
        if bent := [f"'{each.criterion}'" for each in found if each.hides_a_limit]:
            fitted.warnings.append(
                f"The run-outs{at} show a fatigue limit. They flatten the single line of {', '.join(bent)}, "
                "so lives near the knee come out too long. Fit with --curve knee."
            )
    if not fitted.fits or set(asked) - {each.criterion for each in fitted.fits}:
        raise InputError("\n  ".join([f"{table.path}: cannot be fitted.", *refusals, *warnings]))
    fitted.warnings = list(dict.fromkeys(fitted.warnings + left_out))
    return fitted


def _about_temperatures(axial: Groups, torsion: Groups, given: Mapping[str, Any]) -> Iterator[str]:
    if unmatched := [f"{each:g} C" for each in torsion if each not in axial]:
        yield f"The torsion tests at {', '.join(unmatched)} are left out: no axial test was made there."
    if len(axial) > 1 and given:
        yield f"One value of {', '.join(f'`{key}`' for key in given)} serves every temperature."


def _refusals(reasons: Mapping[str, Undetermined], at: str) -> list[str]:
    """Each reason in full, with the criteria that it stops."""
    stopped = _grouped({name: str(error).rstrip(".") for name, error in reasons.items()})
    return [f"Not fitted{at}: {names}: {reason}." for reason, names in stopped.items()]


def _condensed(reasons: Mapping[str, Undetermined], at: str) -> list[str]:
    """The same, but with one line for all the criteria that only need more than the table holds."""
    lacks = _grouped({name: error.lack for name, error in reasons.items() if error.lack})
    listed = "; ".join(f"{lack} ({names})" for lack, names in lacks.items())
    line = f"Not fitted{at}, for lack of {listed}. --criterion NAME says what to add."
    return [line] * bool(lacks) + _refusals({name: each for name, each in reasons.items() if not each.lack}, at)


def _grouped(reasons: Mapping[str, str]) -> dict[str, str]:
    """The criteria of each reason."""
    return {reason: ", ".join(name for name in reasons if reasons[name] == reason) for reason in reasons.values()}


def _given(constants: Mapping[str, Any], conditions: Mapping[str, Any], shape: str) -> dict[str, Any]:
    for key, value in conditions.items():
        if not is_finite_number(value) or (key == "temperature" and value < -273.15):
            raise InputError(f"`{key}` cannot be {value!r}. Give a number{', in deg C' * (key == 'temperature')}.")
    given = checked(constants, "fit")
    for each in (*OWN, FATIGUE_STRENGTH, KNEE_CYCLES) if shape == "knee" else OWN:
        if each.name in given:
            raise InputError(f"`{each.name}` is what the fit finds, and cannot be given. Leave it out.")
    return given


def _plan(
    criterion: Criterion,
    axial: Specimens,
    given: Mapping[str, Any],
    torsion: Specimens | None,
    shape: str,
    through: float | None,
) -> tuple[Procedure, Specimens]:
    if criterion.uses_shear:
        return plan_shear(criterion, axial, torsion, given, shape)
    return plan(criterion, axial, given, shape, through), axial


def _fit_group(
    asked: list[str],
    tests: Specimens,
    temperature: float | None,
    shared: dict[str, Any],
    planner: Callable[..., tuple[Procedure, Specimens]],
) -> tuple[list[DetailedFit], dict[str, Undetermined]]:
    """The fits at one temperature, and why each of the other criteria could not be fitted."""
    found: list[DetailedFit] = []
    reasons: dict[str, Undetermined] = {}
    for name in asked or dict.fromkeys(entry.name for entry in registry().entries("criteria")):
        try:
            criterion: Criterion = registry().find("criteria", name).item
            if tests.runout.all():
                raise Undetermined("every test is a run-out. Add tests that failed")
            for each in criterion.constants:
                if each.name in shared:
                    check(each, shared[each.name], "fit")
            with np.errstate(all="ignore"):
                found.append(score(*planner(criterion, tests, shared), temperature))
        except Undetermined as error:
            reasons[name] = error
        except InputError as error:
            reasons[name] = Undetermined(str(error))
    return found, reasons


def _rank(fit: DetailedFit) -> tuple[int, int, float, float]:
    """Fits to more tests come first, then those that miss fewer failures, then those that predict unseen tests best."""
    unseen = math.inf if math.isnan(fit.leave_one_out) else round(fit.leave_one_out, 6)
    return -fit.tests, fit.unpredicted, unseen, round(fit.sd, 6)
