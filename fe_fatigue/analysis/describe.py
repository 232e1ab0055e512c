"""All that is said of a hot spot, in the job's units."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.analysis.arithmetic import working
from fe_fatigue.analysis.hotspot import DetailedHotspot, Profile
from fe_fatigue.analysis.load_factor import hot_spot_factors
from fe_fatigue.analysis.mesh_quality import quality
from fe_fatigue.analysis.mission_cycles import MissionCycles
from fe_fatigue.analysis.probe import Probe, probes
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.life.evaluator import Evaluator, Outcome
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.life.temperature import blend
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.effective import relative_gradient

_TURNING = 0.2  # The second extent of the stress history over its first, beyond which it is not proportional.


def equivalent_factor(case: Case, units: Units) -> float:
    return units.factor("" if case.evaluators[0].method.criterion.quantity == "strain" else "stress")


@dataclass(frozen=True)
class Describer:
    case: Case
    lives: Lives
    units: Units
    life_to_reach: float | None  # For the load factors.
    spread: Array | None  # Between the elements at each node, over the stress there.

    def __call__(self, spots: list[tuple[int, str | None]]) -> list[DetailedHotspot]:
        sources = np.array([self._source(node) for node, _ in spots], int)
        with np.errstate(all="ignore"):
            factors = self._load_factors(sources)
            return [
                self._one(rank, node, feature, factor)
                for rank, ((node, feature), factor) in enumerate(zip(spots, factors, strict=True), 1)
            ]

    def _source(self, node: int) -> int:
        """The node itself, or the root of the notch whose life it was given."""
        raised, roots = self.lives.raised
        return int(roots[raised == node][0]) if node in raised else node

    def _is_averaged(self, nodes: Array) -> Array:
        if self.case.notch.method == "none":
            return np.zeros(len(nodes), bool)
        return self.case.body.exposed[nodes] & (self.lives.status[nodes] & np.uint16(Status.NOT_AVERAGED) == 0)

    def _one(self, rank: int, node: int, feature: str | None, load_factor: float | None) -> DetailedHotspot:
        case, body, lives, units = self.case, self.case.body, self.lives, self.units
        stress, length_factor, factor = units.factor("stress"), units.factor("length"), equivalent_factor(case, units)
        source, status = self._source(node), Status(int(lives.status[node]))
        found = probes(case, node, source == node and self._is_averaged(np.array([node]))[0])
        _, evaluator, worst, path, length, _, _ = found[0]
        if body.mesh.dimension and node not in body.surface.node and Status.WITHIN_NOTCH not in status:
            status |= Status.SUBSURFACE
        spread = None if self.spread is None or not np.isfinite(self.spread[node]) else float(self.spread[node])
        mesh = quality(body, node, found[0], length * (4 if case.notch.method == "point" else 1), spread, units)
        status |= Status.COARSE_MESH * bool(mesh.advice) | Status.NON_PROPORTIONAL * _turns(
            evaluator, body.states[node]
        )
        temperature = case.temperature[node] if isinstance(case.temperature, np.ndarray) else case.temperature
        strains = worst.cycles.max_strain, worst.cycles.min_strain
        curve, on_curve = _curve(found if source == node else probes(case, source, True))
        missions = [MissionCycles(each, stress, factor) for each in found if evaluator.load.life_unit == "repeats"]
        missions.sort(key=lambda each: not each.groups)  # The nearer temperature first, unless it takes no damage.
        return DetailedHotspot(
            rank=rank,
            node=int(body.mesh.node_ids[node]),
            position=(body.mesh.points[node] / length_factor).tolist(),
            feature=feature,
            life=float(lives.life[node]),
            local_life=float(lives.local_life[node]),
            equivalent=float(lives.equivalent[node]) / factor,
            max_stress=float(worst.cycles.max_stress[0]) / stress,
            min_stress=float(worst.cycles.min_stress[0]) / stress,
            averaging_length=length / length_factor,
            direction=(path.routes.direction[0] + 0.0).tolist() if path else None,
            status=Status(status).words,
            max_strain=float(strains[0][0]) if strains[0].size else None,
            min_strain=float(strains[1][0]) if strains[1].size else None,
            temperature=None if temperature is None else float(temperature),
            load_factor=load_factor,
            mesh=mesh,
            cycles=missions[0].listed() if missions else [],
            other_cycles=[cycle for each in missions[1:] for cycle in each.listed()],
            traces=missions[0].traces() if missions else [],
            index=node,
            profile=self._profile(found, (mesh.element_size or 0.0) * length_factor) if path else None,
            working=working(case, lives, node, source, found),
            curve=(curve / [1, factor]).tolist(),
            curve_life=on_curve,
            plane_searched=evaluator.reduction not in ("principal", "von-mises"),
        )

    def _profile(self, found: list[Probe], element_size: float) -> Profile:
        length = found[0].length
        far = max(2.5 * length, (3 if self.case.effective is None else 20) * element_size)
        distances = np.union1d(length * np.linspace(0, 1, 21), np.linspace(length, far, 61))[None]
        profiles = [(probe.share, *probe.path.profile(probe.evaluator, distances)) for probe in found if probe.path]
        values, sizes = np.sum([share * each for share, each, _ in profiles], axis=0), profiles[0][2]
        slopes, inside, factor = relative_gradient(distances, values, sizes), sizes > 0, self.units.factor("length")
        inside[0, 0] = True
        values = values / equivalent_factor(self.case, self.units)
        return Profile(*(each[inside].tolist() for each in (distances / factor, values, slopes * factor)))

    def _load_factors(self, nodes: Array) -> list[float | None]:
        """None where no load would fail the node."""
        if self.life_to_reach is None:
            return [None] * len(nodes)
        factors = hot_spot_factors(self.case, self.lives, self.life_to_reach, nodes, self._is_averaged(nodes))
        return [float(factor) if np.isfinite(factor) else None for factor in factors]


def _curve(found: list[Probe]) -> tuple[Array, float]:
    """Points (cycles, equivalent) of the life curve, and the spot's cycles on it. Between temperatures, the blend's."""
    curves, shares = [each.evaluator.method.curve for each in found], np.array([[each.share] for each in found])
    at_spot = np.array([each.outcome.equivalent for each in found])
    life = float(curves[0].life(at_spot[0, 0]))
    cycles = np.geomspace(min(10, max(life / 3, 1e-3)), max(1e8, min(3 * life, 1e15 if life < np.inf else 1e10)), 60)
    levels = np.append(curves[0].equivalent(cycles), at_spot[0])
    if len(found) == 1:
        return np.column_stack([cycles, levels[:-1]]), life
    scaled = np.nan_to_num(at_spot / at_spot[0], nan=1.0) * levels
    none = np.zeros(len(levels), np.uint16)
    lives = np.array([curve.life(each) for curve, each in zip(curves, scaled, strict=True)])
    at_limits = np.array([[curve.life(curve.equivalent(np.inf))] for curve in curves])  # As in `blended`.
    lives = np.where(np.isfinite(lives).any(axis=0), np.minimum(lives, at_limits), np.inf)
    mixed = blend([Outcome(each, level, none, level) for each, level in zip(lives, scaled, strict=True)], shares)
    points = np.column_stack(mixed[:2])[:-1]
    return points[np.isfinite(points).all(axis=1)], float(mixed.life[-1])


def _turns(evaluator: Evaluator, states: Array) -> bool:
    history = evaluator.load.weights @ states[:, :6] * np.sqrt([1, 1, 1, 2, 2, 2])
    history -= history.mean(axis=0)
    extents = np.ptp(history @ np.linalg.eigh(history.T @ history)[1], axis=0)
    return bool(np.sort(extents)[-2] > _TURNING * extents.max())
