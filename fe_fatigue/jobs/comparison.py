"""One job under every criterion that its materials support."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from fe_fatigue.analysis.assess import assessment
from fe_fatigue.analysis.features import Feature, narrowed
from fe_fatigue.analysis.preparation import supported
from fe_fatigue.analysis.zone_lives import Known, Solved, median_lives, model_lives, solve
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.status import Status
from fe_fatigue.jobs.job_file import read_job
from fe_fatigue.jobs.running import naming, plan_of
from fe_fatigue.life.nodal_lives import Lives


def compare(path: str | PathLike[str], settings: Mapping[str, Any], workers: Workers) -> dict[str, Any]:
    """Each criterion's life at the job's hot spots, and at its own worst node of the model and of each feature."""
    with naming(Path(path)):
        job = read_job(Path(path), settings)
        plan = plan_of(job)
        known: Known | None = None if workers.client else {}
        own = solve(plan.zones, job.fatigue.criterion, workers, known)
        result = assessment(plan, own, workers)
        masks = narrowed(plan.masks, plan.whole.fields.model, ~np.isnan(result.life))
    rows, warnings, ids = [], list(result.warnings), result.node_ids
    tested = {each.name: masks[each.name] for each in job.features if each.test_lives}
    unused = [_unused_keys(own)]
    for name in supported(*(part.zone.material for part in own)):
        try:
            is_own = name == result.provenance["job"]["fatigue"]["criterion"]
            parts = own if is_own else solve(plan.zones, name, workers, known)
        except InputError as error:
            warnings.append(f"'{name}' is left out. {error}")
            continue
        unused.append(_unused_keys(parts))
        lives = model_lives(parts)
        worst = _at(lives, ids, lives.worst())
        medians = result.median_lives if is_own else median_lives(parts, tested, workers)
        features = {
            each.name: _at(lives, ids, lives.worst(masks[each.name])) | _against_tests(each, medians)
            for each in job.features
        }
        rows.append(
            {
                "criterion": name,
                "min_life": worst["life"],
                "node": worst["node"],
                "status": worst["status"],
                "hotspots": [
                    {"rank": spot.rank, **_at(parts[spot.zone].lives, ids, spot.index)} for spot in result.hotspots
                ],
                "features": features,
            }
        )
    # The job's criterion warns of keys that it has no use for. Drop the warning where another criterion has one.
    untrue = unused[0] - set.intersection(*unused)
    warnings = [text for text in warnings if not any(start in text for start in untrue)]
    return {"life_unit": result.life_unit, "criteria": rows, "warnings": warnings}


def _unused_keys(parts: list[Solved]) -> set[str]:
    """The start of each warning that a key of the material has no effect, up to where it names the criterion."""
    methods = [(part.zone.material, part.case.evaluators[0].method) for part in parts]
    notes = [note for material, method in methods for note in material.unused(method.criterion, method.rule.constants)]
    return {note.partition(":")[0] for note in notes}


def _at(lives: Lives, ids: Array, node: int) -> dict[str, Any]:
    status = Status(int(lives.status[node])) & ~Status.WITHIN_NOTCH
    return {"node": int(ids[node]), "life": float(lives.life[node]), "status": status.words}


def _against_tests(feature: Feature, medians: Mapping[str, float]) -> dict[str, float]:
    """`error` is log tested less log predicted life, as in a fit. `relative_error` is Lu's measure."""
    if not feature.test_lives:
        return {}
    tested, median = geometric_mean(feature.test_lives), medians[feature.name]
    error = math.log10(tested) - math.log10(median) if median > 0 else math.inf
    return {"test_life": tested, "median_life": median, "error": error, "relative_error": median / tested - 1}
