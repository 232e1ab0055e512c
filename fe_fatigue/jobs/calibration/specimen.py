"""A job as the model of a tested specimen: its life at any load, with trial constants."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.analysis import checks
from fe_fatigue.analysis.describe import Describer
from fe_fatigue.analysis.features import feature_masks
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.lives import all_lives, local_lives
from fe_fatigue.analysis.preparation import chosen_criterion, prepare
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.registry import registry
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.jobs.calibration.unknowns import Unknowns
from fe_fatigue.jobs.job_file import Job, make_job
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.life.method import Method
from fe_fatigue.life.nodal_lives import Block, Lives, local
from fe_fatigue.materials.criterion_material import CriterionMaterial
from fe_fatigue.model.solution import Solution
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.distance import critical_distance
from fe_fatigue.notch.notch_settings import Notch
from fe_fatigue.notch.surface_lives import averaged
from fe_fatigue.readers.assembly import read_solution
from fe_fatigue.tables import read_toml

_GIVES_DISTANCE = {"critical_distance", "threshold_sif_range"}
_NOTHING = {"material.haibach": False}  # Says nothing, and lets a job without a [material] be read.


@dataclass(frozen=True)
class Finding:
    """What the whole model gives at one load."""

    node: int  # The index of the node that sets the life: a notch's root, for a node within it.
    life: float
    local_life: float
    cycles: float  # The N of L = A N^B: the life under the most damaging cycle alone.
    status: int


class Specimen:
    """One job at one ratio. Its lives are medians, whatever the job's `survival` and `life_factor`."""

    def __init__(self, path: Path, job: Job, model: Solution, feature: str | None, fit: frozenset[str]) -> None:
        self.path, self.job, self.model = path, job, model
        self.features = [each for each in job.features if each.name == feature]
        if feature is not None and not self.features:
            names = [each.name for each in job.features]
            raise InputError(
                unknown("feature", feature, names) if names else "--feature needs [[features]] in the job."
            )
        if job.regions:
            raise InputError("A specimen to calibrate on has one material and one finish. Leave out [[regions]].")
        name = chosen_criterion(job.fatigue.criterion, [job.material])[0]
        criterion = registry().find("criteria", name).item
        self.fatigue = job.fatigue.model_copy(update={"criterion": name, "survival": None, "life_factor": 1.0})
        self.unknowns = Unknowns.of(fit, criterion)
        self.notch = Notch(method=_method(job.notch.method, self.unknowns.distance), path=job.notch.path)
        needs = self.unknowns.with_starts(registry().find("damage_rules", job.fatigue.damage).item.constants)
        self.unknowns.check(job.material)
        material = CriterionMaterial.of(job.material, criterion, needs, with_curve=not self.unknowns.curve)
        self.material = material.changed(self._distance())
        known = all(_GIVES_DISTANCE & each.keys() for each in self.material.sets.values())
        if not (known or self.unknowns.distance or self.notch.method == "none"):
            raise InputError(
                "Neither the job nor its material gives a critical distance. Give one, or add --fit distance."
            )
        self.case = self._prepared(self.unknowns.seeds(), 1.0)[1]
        self.life_unit = self.case.evaluators[0].load.life_unit

    def _distance(self) -> dict[str, float | None]:
        """The job's own L becomes the material's, unless L is to be fitted."""
        notch = self.job.notch
        if self.unknowns.distance:
            return {"critical_distance": None, "critical_distance_exponent": None}
        if notch.critical_distance is None:
            return {}
        length = notch.critical_distance * self.model.units.factor("length")
        return {"critical_distance": length, "critical_distance_exponent": notch.critical_distance_exponent}

    def _prepared(
        self, values: Mapping[str, float], scale: float, checked: bool = False
    ) -> tuple[Fields, Case, list[str]]:
        loading = self.job.loading.model_copy(update={"scale": self.job.loading.scale * scale})
        fields = Fields(self.model, loading, self.job.exclusions)
        if not checked:  # The physics of the stress says the same at every load, and costs as much as the lives.
            fields.stress_checks = fields.strain_checks = []
        return fields, *prepare(fields, self.material.changed(values).data, self.fatigue, self.notch)

    def _mask(self, case: Case) -> Array:
        return next(iter(feature_masks(self.features, self.model, case).values()), case.assessed)

    def severest_node(self, workers: Workers) -> int:
        """On the surface, without averaging."""
        own, mask = local_lives(self.case, workers), self._mask(self.case)
        exposed = mask & self.case.body.exposed if self.notch.method != "none" else mask
        return int(np.nanargmax(np.where(exposed if exposed.any() else mask, own.equivalent, np.nan)))

    def with_constants(self, values: Mapping[str, float]) -> Case:
        """The case at the job's own load, for `lives_at`."""
        fatigue, first = self.fatigue, self.case.evaluators[0]
        methods = [
            Method.of(each, self.material.criterion, fatigue.damage).with_factors(fatigue.strength_factor, 1.0)
            for each in self.material.changed(values).datasets
        ]
        strain = first.strain or "hooke"
        evaluators = [Evaluator(each, first.load, fatigue.reduction, fatigue.plasticity, strain) for each in methods]
        if self.notch.method == "none":
            return replace(self.case, evaluators=evaluators)
        distances = [critical_distance(self.notch, each.constants, 1.0) for each in methods]
        return replace(self.case, evaluators=evaluators, distances=distances)

    def assess(self, values: Mapping[str, float], scale: float, workers: Workers) -> Finding:
        """The whole model, as `run` assesses it."""
        case, lives = all_lives(self._prepared(values, scale)[1], workers)
        node = self._governing(case, lives)
        cycles = float(case.evaluators[0].method.curve.life(lives.equivalent[node]))
        return Finding(node, float(lives.life[node]), float(lives.local_life[node]), cycles, int(lives.status[node]))

    def _governing(self, case: Case, lives: Lives) -> int:
        node, (raised, roots) = lives.worst(self._mask(case)), lives.raised
        return int(roots[raised == node][0]) if node in raised else node

    def warnings(self, values: Mapping[str, float], scale: float, workers: Workers) -> Iterator[str]:
        """Those of a run whose one hot spot is the fitted node."""
        fields, case, notes = self._prepared(values, scale, checked=True)
        case, lives = all_lives(case, workers)
        yield from (*self.model.warnings, *self.job.material.warnings, *notes)
        if self.job.fatigue.criterion is None:
            yield f"No `criterion` is given, so '{self.material.criterion}' is used."
        yield from checks.about_loading(fields, case)
        yield from checks.about_inputs(case, lives, self.model.units)
        spots = Describer(case, lives, self.model.units, None, None)([(self._governing(case, lives), None)])
        for text in checks.about_hotspots(spots, [case], lives):
            if text.startswith("Hot spot 1"):
                yield text.replace("Hot spot 1", f"Node {spots[0].node}", 1)

    def overrides(self, values: Mapping[str, float]) -> Iterator[str]:
        """Warnings for what `run` would take from the job, in place of a material file with these values."""
        job, fitted = self.job, next(iter(self.material.changed(values).sets.values()))
        own = job.material.datasets[0].constants(self.material.criterion)
        keys = [f"[material] `{key}`" for key in job.material.overrides if own[key] and own[key] != fitted.get(key)]
        keys += ["[notch] `critical_distance`"] * bool(job.notch.critical_distance and self.unknowns.distance)
        if keys:
            yield f"`run` prefers the job's own values to a material file's. Remove {', '.join(keys)} to use the fit."
        if job.notch.method != self.notch.method:
            yield f"The fit holds for the {self.notch.method} method. Set [notch] `method` = '{self.notch.method}'."


def lives_at(case: Case, nodes: Array, scales: Array) -> Array:
    """The lives of a few nodes, each at its own multiple of the load. It costs far less than the whole model."""
    states = case.body.states[nodes] * scales[:, None, None]
    life = local(case.evaluators, Block(states, np.ones(len(nodes), bool), case.shares(nodes))).life
    if case.notch.method != "none" and (exposed := case.body.exposed[nodes]).any():
        life[exposed] = averaged(case, nodes[exposed], scales[exposed])[0].life
    return life


def leaves_the_body(case: Case, nodes: Array) -> bool:
    """Whether the path of any of these nodes is cut short."""
    nodes = nodes[case.body.exposed[nodes]]
    return bool(len(nodes) and has_flag(averaged(case, nodes)[0].status, Status.PATH_TRUNCATED).any())


def read_specimen(
    path: Path, settings: Mapping[str, Any], models: dict[Path, Solution], feature: str | None, fit: frozenset[str]
) -> Specimen:
    """`models` keeps each job's result file, so that it is read once for all its ratios."""
    tables = read_toml(path)
    described = any(value for key, value in tables.items() if key.casefold() == "material")
    job = make_job(tables, path.parent, settings if described or "curve" not in fit else {**_NOTHING, **settings})
    if path not in models:
        models[path] = read_solution(job.file, **job.options)
    return Specimen(path, job, models[path], feature, fit)


def _method(own: str, fits_distance: bool) -> str:
    if own in ("none", "effective-distance") and fits_distance:
        return "line"
    if own == "effective-distance":
        raise InputError("Constants cannot be fitted under `effective-distance`. Choose another [notch] `method`.")
    return own
