"""The critical distance that makes notched models live as long as their tests did."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from fe_fatigue.analysis import checks
from fe_fatigue.analysis.lives import local_lives, notch_lives
from fe_fatigue.analysis.preparation import prepare
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import life_text
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.status import Status
from fe_fatigue.jobs.job_file import Job, read_job
from fe_fatigue.jobs.running import fields_of, naming
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.notch.distance import Distance
from fe_fatigue.notch.notch_settings import Notch


def calibrate(
    paths: Sequence[Path],
    lives: Sequence[float],
    scales: Sequence[float],
    settings: Mapping[str, Any],
    workers: Workers,
) -> dict[str, Any]:
    """One life for each test. Tests of the same job and scale are one level, with the geometric mean of their lives."""
    for name, values in (("jobs", paths), ("--scales", scales)):
        if len(values) not in (0, 1, len(lives)):
            raise InputError(
                f"There are {len(lives)} --lives but {len(values)} {name}. Give one, or one for each life."
            )
    if not lives or not all(0 < value < math.inf for value in (*lives, *scales)):
        raise InputError("--lives and --scales take positive numbers, such as --lives 21000 34000.")
    tests: dict[tuple[Path, float], list[float]] = {}
    for index, life in enumerate(lives):
        tests.setdefault((paths[index % len(paths)], scales[index % len(scales)] if scales else 1.0), []).append(life)
    levels: list[dict[str, Any]] = []
    warnings, kinds = [], set()
    for (path, scale), tested in tests.items():
        with naming(path):
            job = read_job(path, settings)
            job = replace(job, loading=job.loading.model_copy(update={"scale": job.loading.scale * scale}))
            level, kind, notes = _level(job, geometric_mean(tested), workers)
        levels.append({"job": str(path), "scale": scale, "tests": len(tested), **level})
        warnings += [f"{path}: {note}" for note in notes]
        kinds.add(kind)
    if len(kinds) > 1:
        raise InputError("The jobs differ in [notch] `method` or in `length_unit`. Make them agree.")
    method, unit = kinds.pop()
    logs = np.log10([[level["cycles"], level["critical_distance"]] for level in levels]).T
    law = {"coefficient": None, "exponent": None}
    if np.ptp(logs[0]) > math.log10(2):
        exponent, intercept = np.polyfit(logs[0], logs[1], 1)
        law = {"coefficient": 10**intercept, "exponent": exponent}
    elif len(levels) > 1:
        warnings.append("The levels' lives are within a factor of 2, too close to fit L = A N^B.")
    found = {"method": method, "length_unit": unit, "critical_distance": float(10 ** logs[1].mean())}
    return found | law | {"levels": levels, "warnings": list(dict.fromkeys(warnings))}


def _level(job: Job, tested: float, workers: Workers) -> tuple[dict[str, float], tuple[str, str], list[str]]:
    from scipy.optimize import brentq

    fields, method = fields_of(job), "point" if job.notch.method == "point" else "line"
    notch, units = Notch(method=method, critical_distance=1.0, path=job.notch.path), fields.model.units
    case, notes = prepare(fields, job.material, job.fatigue.model_copy(update={"survival": None}), notch)
    own = local_lives(case, workers)

    def lives_at(log_distance: float) -> Lives:
        return notch_lives(
            replace(case, distances=[Distance(math.exp(log_distance))] * len(case.distances)), own, workers
        )

    def miss(log_distance: float) -> float:
        return math.log(np.clip(np.nanmin(lives_at(log_distance).life), 1e-30, 1e30) / tested)

    size = case.body.size
    low = math.log(1e-7 * size)
    if miss(low) >= 0:
        raise InputError(
            f"With no averaging the model already lasts {life_text(np.nanmin(own.life))} {fields.load.life_unit}, and "
            f"the tests {life_text(tested)}. Averaging lengthens life, so no critical distance fits. Check the load, "
            "the material and the criterion."
        )
    for high in np.log(size / 2.0 ** np.arange(12, 1, -1)):
        if miss(high) >= 0:
            break
        low = high
    else:
        raise InputError(
            f"No critical distance up to a quarter of the model's size gives {life_text(tested)} "
            f"{fields.load.life_unit}: the life stays at {life_text(tested * math.exp(miss(low)))} or less. Check the "
            "load, the material, and that the shortest life is at the notch."
        )
    root = brentq(miss, low, high, xtol=1e-7)
    lives, distance = lives_at(root), math.exp(root)
    node = lives.worst()
    notes += checks.about_inputs(replace(case, distances=[Distance(distance)]), lives, units)
    if abs(math.log(lives.life[node] / tested)) > 0.01:
        notes.append(f"The life jumps past the tested one at this distance, and is {life_text(lives.life[node])}.")
    if words := Status(int(lives.status[node])).words:
        notes.append(f"At that distance the critical node is flagged {', '.join(words)}.")
    # The N of L = A N^B is the life of the largest cycle, which under a load of one cycle is the tested life.
    curve = case.evaluators[0].method.curve
    cycles = tested if fields.load.life_unit == "cycles" else float(curve.life(lives.equivalent[node]))
    level = {"life": tested, "cycles": cycles, "local_life": float(np.nanmin(own.life))}
    return level | {"critical_distance": distance / units.factor("length")}, (method, units.length), notes
