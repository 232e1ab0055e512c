"""From notched tests and their jobs to the fitted material, and the account of the fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import life_text
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.status import Status
from fe_fatigue.jobs.calibration.likelihood import NO_DISTANCE
from fe_fatigue.jobs.calibration.notched_tests import Level, NotchedTest
from fe_fatigue.jobs.calibration.search import Fitted, Search
from fe_fatigue.jobs.calibration.specimen import Specimen, read_specimen
from fe_fatigue.jobs.calibration.unknowns import DISTANCE, EXPONENT, Unknowns
from fe_fatigue.jobs.running import naming
from fe_fatigue.materials.criterion_material import CriterionMaterial
from fe_fatigue.model.solution import Solution

DIFFERENT = "The jobs differ in their material, temperature or criterion"


@dataclass(frozen=True)
class Calibrated:
    account: dict[str, Any]  # The keys of `calibrate --json`.
    material: CriterionMaterial | None  # With the fitted constants. None if the jobs have no one material.
    overrides: list[str]  # Warnings about what in the jobs would hide the fit from `run`.


def calibrate(
    tests: Sequence[NotchedTest],
    fit: frozenset[str],
    feature: str | None,
    settings: Mapping[str, Any],
    workers: Workers,
    offer_law: bool = False,
) -> Calibrated:
    """With `offer_law`, L = A N^B is fitted beside the constant L, if the lives differ enough."""
    if fit and all(test.runout for test in tests):
        raise InputError("Every test is a run-out, which gives only a lower limit of life. Add tests that failed.")
    specimens = _specimens(tests, fit, feature, settings)
    first, alike = next(iter(specimens.values())), _alike(list(specimens.values()))
    search = Search(tests, specimens, workers)
    fitted = search.fit(first.unknowns)
    if fitted.estimate.failure:
        raise InputError(_why_not(search, fitted, first.unknowns))
    values = fitted.estimate.values
    levels = [_level(search, fitted, level) for level in specimens]
    warnings = [*fitted.estimate.warnings, *_about_nodes(search, fitted)]
    warnings += [] if alike else [f"{DIFFERENT}, but a critical distance holds for only one of each."]
    distance = _distance(first, values)
    if offer_law and len(levels) > 1:
        distance |= _law(search, first, [each["cycles"] for each in levels], warnings)
    errors = [abs(_log_ratio(fitted.findings[test.level].life, test.life)) for test in tests if not test.runout]
    account = {
        "method": first.notch.method,
        "criterion": first.material.criterion,
        "length_unit": first.model.units.length,
        "life_unit": " or ".join(dict.fromkeys(each.life_unit for each in specimens.values())),
        **distance,
        "constants": values,
        "intervals": fitted.estimate.intervals,
        "sd": fitted.estimate.sd,
        **{f"within_{factor}": sum(each <= math.log10(factor) for each in errors) for factor in (2, 3)},
        "levels": levels,
        "tests": [_test(test, fitted, specimens[test.level]) for test in tests],
        "warnings": list(dict.fromkeys(warnings)),
    }
    material = first.material.changed(values | _scatter(tests, fitted, first)) if alike else None
    overrides = [f"{each.path}: {text}" for each in specimens.values() for text in each.overrides(values)]
    return Calibrated(account, material, list(dict.fromkeys(overrides)))


def _specimens(
    tests: Sequence[NotchedTest], fit: frozenset[str], feature: str | None, settings: Mapping[str, Any]
) -> dict[Level, Specimen]:
    """Levels that differ only in scale share one."""
    models: dict[Path, Solution] = {}
    read = {}
    for job, ratio in dict.fromkeys(test.level[:2] for test in tests):
        with naming(job):
            loading = {} if ratio is None else {"loading.ratio": ratio}
            read[job, ratio] = read_specimen(job, {**settings, **loading}, models, feature, fit)
    return {test.level: read[test.level[:2]] for test in tests}


def _alike(specimens: Sequence[Specimen]) -> bool:
    """Whether they have one material. Refuses those that cannot be fitted together."""
    first = specimens[0]
    if len({(each.notch.method, each.model.units.length) for each in specimens}) > 1:
        raise InputError("The jobs differ in [notch] `method` or in `length_unit`. Make them agree.")
    other = next((each for each in specimens if not each.material.is_like(first.material)), None)
    if other and (first.unknowns.curve or first.unknowns.own):
        raise InputError(f"{DIFFERENT}: compare {first.path} with {other.path}. Make them agree.")
    return other is None


def _why_not(search: Search, fitted: Fitted, unknowns: Unknowns) -> str:
    remedy = " To fit the curve with L, test two notches of different sharpness." * (unknowns.curve & unknowns.distance)
    if fitted.estimate.failure != NO_DISTANCE:
        return f"The tests cannot be fitted: {fitted.estimate.failure}.{remedy}"
    if unknowns.curve:
        return f"No critical distance up to a quarter of the model's size brings the tests onto one curve.{remedy}"
    failures = [test for test in search.tests if not test.runout]
    errors = [_log_ratio(fitted.findings[test.level].life, test.life) for test in failures]
    too_long = fitted.estimate.values[DISTANCE] < 2 * search.lengths()[0] and sum(errors) > 0
    test = failures[int(np.argmax(errors) if too_long else np.argmin(errors))]
    finding, specimen = fitted.findings[test.level], search.specimens[test.level]
    tested = geometric_mean(each.life for each in failures if each.level == test.level)
    if too_long:
        return (
            f"{specimen.path}: With no averaging the model already lasts {life_text(finding.life)} {specimen.life_unit}"
            f", and the tests {life_text(tested)}. Averaging lengthens life, so no critical distance fits. Check the "
            "load, the material and the criterion."
        )
    return (
        f"{specimen.path}: No critical distance up to a quarter of the model's size gives {life_text(tested)} "
        f"{specimen.life_unit}: the life stays at {life_text(finding.life)}, at node "
        f"{specimen.model.node_ids[finding.node]}. Check the load and the material. If that node is not at the notch, "
        "leave it out with [[exclude]], or name the notch with --feature."
    )


def _level(search: Search, fitted: Fitted, level: Level) -> dict[str, Any]:
    specimen, finding = search.specimens[level], fitted.findings[level]
    tests, factor = [test for test in search.tests if test.level == level], specimen.model.units.factor("length")
    life, runouts = geometric_mean(test.life for test in tests), sum(test.runout for test in tests)
    own = None
    if specimen.unknowns.distance and not runouts:
        own = search.own_distance(level, fitted.estimate.values, life)
    per_life = 1.0 if specimen.life_unit == "cycles" or not finding.life else finding.cycles / finding.life
    return _load(level, specimen) | {
        "tests": len(tests),
        "runouts": runouts,
        "life": life,
        "cycles": life * per_life,
        "predicted_life": finding.life,
        "local_life": finding.local_life,
        "critical_distance": own and own / factor,
        "node": int(specimen.model.node_ids[finding.node]),
        "position": (specimen.model.mesh.points[finding.node] / factor).tolist(),
        "status": Status(finding.status).words,
    }


def _test(test: NotchedTest, fitted: Fitted, specimen: Specimen) -> dict[str, Any]:
    predicted = fitted.findings[test.level].life
    return _load(test.level, specimen) | {"life": test.life, "runout": test.runout, "predicted_life": predicted}


def _load(level: Level, specimen: Specimen) -> dict[str, Any]:
    return {"job": str(level.job), "scale": level.scale, "ratio": specimen.job.loading.ratio}


def _about_nodes(search: Search, fitted: Fitted) -> Iterator[str]:
    """Each job's node is described once for each set of flags, at its highest load."""
    described = set()
    for level in sorted(search.specimens, key=lambda level: -level.scale):
        finding = fitted.findings[level]
        if (key := (level.job, finding.node, finding.status)) not in described:
            described.add(key)
            texts = search.specimens[level].warnings(fitted.estimate.values, level.scale, search.workers)
            yield from (f"{level.job}: {text}" for text in texts)


def _distance(specimen: Specimen, values: Mapping[str, float]) -> dict[str, float | None]:
    """The L in force, fitted or not, in the job's unit: a constant, or A and B."""
    found: dict[str, float | None] = dict.fromkeys(("critical_distance", "coefficient", "exponent"))
    distance, *others = set(specimen.with_constants(values).distances)
    if distance is None or others:
        return found
    length = distance.coefficient / specimen.model.units.factor("length")
    if distance.exponent or EXPONENT in values:
        return found | {"coefficient": length, "exponent": distance.exponent}
    return found | {"critical_distance": length}


def _law(search: Search, specimen: Specimen, cycles: Sequence[float], warnings: list[str]) -> dict[str, float | None]:
    """A and B, if they can be had. Adds to the warnings."""
    if not max(cycles) > 2 * min(cycles):
        warnings.append("The levels' lives are within a factor of 2, too close to fit L = A N^B.")
        return {}
    estimate = search.fit(replace(specimen.unknowns, exponent=True)).estimate
    if estimate.failure:
        warnings.append(f"L = A N^B cannot be fitted: {estimate.failure}.")
        return {}
    warnings += [f"For L = A N^B: {text}" for text in estimate.warnings]
    return {key: _distance(specimen, estimate.values)[key] for key in ("coefficient", "exponent")}


def _scatter(tests: Sequence[NotchedTest], fitted: Fitted, specimen: Specimen) -> dict[str, Any]:
    """What a fitted curve says of its tests, for `survival` and the flag `extrapolated`."""
    if not specimen.unknowns.curve:
        return {}
    findings = [(test, fitted.findings[test.level]) for test in tests if not test.runout]
    # A tested load is not to be flagged for lying on the other side of the curve.
    cycles = [life for test, each in findings for life in (each.cycles, each.cycles * test.life / each.life)]
    return {"sd": fitted.estimate.sd, "min_life": math.floor(min(cycles)) or None, "max_life": math.ceil(max(cycles))}


def _log_ratio(predicted: float, tested: float) -> float:
    return math.log10(np.clip(predicted / tested, 1e-30, 1e30))
