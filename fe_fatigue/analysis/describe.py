"""All that is said of a hot spot, in the job's units."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.analysis.arithmetic import working
from fe_fatigue.analysis.hotspot import DetailedHotspot, MeshQuality, Profile
from fe_fatigue.analysis.load_factor import hot_spot_factors
from fe_fatigue.analysis.mesh_quality import quality
from fe_fatigue.analysis.mission_cycles import MissionCycles
from fe_fatigue.analysis.probe import Probe, probes
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.core.units import Units
from fe_fatigue.life.evaluator import Evaluator, Outcome
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.life.temperature import blend
from fe_fatigue.model.tensors import MULTIPLICITY
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.effective import relative_gradient

_WIDE = 0.2  # The width of a stress path over its length, beyond which the stress is not proportional.


def equivalent_factor(case: Case, units: Units) -> float:
    """The job's unit of the equivalent, in MPa; 1 for a strain."""
    return units.factor("" if case.evaluators[0].method.criterion.quantity == "strain" else "stress")


@dataclass(frozen=True)
class Describer:
    """Turns the chosen nodes of one zone, each with its feature, into hot spots."""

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
        return self.case.body.exposed[nodes] & ~has_flag(self.lives.status[nodes], Status.NOT_AVERAGED)

    def _one(self, rank: int, node: int, feature: str | None, load_factor: float | None) -> DetailedHotspot:
        case, body, lives, units = self.case, self.case.body, self.lives, self.units
        stress, length_factor, factor = units.factor("stress"), units.factor("length"), equivalent_factor(case, units)
        source = self._source(node)
        found = probes(case, node, averaged=source == node and self._is_averaged(np.array([node]))[0])
        _, evaluator, worst, path, length, _, _ = found[0]
        mesh = self._mesh_quality(node, found[0])
        temperature = case.temperature_at(node)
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
            status=self._status(node, evaluator, mesh).words,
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

    def _mesh_quality(self, node: int, probe: Probe) -> MeshQuality:
        spread = None if self.spread is None or not np.isfinite(self.spread[node]) else float(self.spread[node])
        span = probe.length * (4 if self.case.notch.method == "point" else 1)  # 2L, from the point's depth of L/2.
        return quality(self.case.body, node, probe, span, spread, self.units)

    def _status(self, node: int, evaluator: Evaluator, mesh: MeshQuality) -> Status:
        """The node's flags, and those that are looked for only at a hot spot."""
        body, status = self.case.body, Status(int(self.lives.status[node]))
        if body.mesh.dimension and node not in body.surface.node and Status.WITHIN_NOTCH not in status:
            status |= Status.SUBSURFACE
        if mesh.advice:
            status |= Status.COARSE_MESH
        if _is_non_proportional(evaluator, body.states[node]):
            status |= Status.NON_PROPORTIONAL
        return status

    def _profile(self, found: list[Probe], element_size: float) -> Profile:
        """The equivalent along the path: closely over the averaging length, and then well beyond it."""
        length = found[0].length
        end = max(2.5 * length, (3 if self.case.effective is None else 20) * element_size)
        distances = np.union1d(length * np.linspace(0, 1, 21), np.linspace(length, end, 61))[None]
        profiles = [(probe.share, *probe.path.profile(probe.evaluator, distances)) for probe in found if probe.path]
        values = np.sum([share * equivalent for share, equivalent, _ in profiles], axis=0)
        cell_sizes = profiles[0][2]
        inside = cell_sizes > 0
        inside[0, 0] = True
        gradient, unit = relative_gradient(distances, values, cell_sizes), self.units.factor("length")
        columns = distances / unit, values / equivalent_factor(self.case, self.units), gradient * unit
        return Profile(*(each[inside].tolist() for each in columns))

    def _load_factors(self, nodes: Array) -> list[float | None]:
        """None where no load would fail the node."""
        if self.life_to_reach is None:
            return [None] * len(nodes)
        factors = hot_spot_factors(self.case, self.lives, self.life_to_reach, nodes, self._is_averaged(nodes))
        return [float(factor) if np.isfinite(factor) else None for factor in factors]


def _curve(found: list[Probe]) -> tuple[Array, float]:
    """Points (cycles, equivalent) of the life curve, and the spot's cycles on it. Between temperatures, the blend's."""
    curve, equivalent = found[0].evaluator.method.curve, found[0].outcome.equivalent[0]
    life = float(curve.life(equivalent))
    shortest = min(10, max(life / 3, 1e-3))
    longest = max(1e8, min(3 * life, 1e15)) if life < np.inf else 1e10
    cycles = np.geomspace(shortest, longest, 60)
    levels = curve.equivalent(cycles)
    if len(found) == 1:
        return np.column_stack([cycles, levels]), life
    mixed = _between_temperatures(found, np.append(levels, equivalent))  # The last point is the spot's own.
    points = np.column_stack([mixed.life, mixed.equivalent])[:-1]
    return points[np.isfinite(points).all(axis=1)], float(mixed.life[-1])


def _between_temperatures(found: list[Probe], levels: Array) -> Outcome:
    """The blended curve, at these equivalents of the first data set. The others keep their ratio to it at the spot."""
    curves, shares = [each.evaluator.method.curve for each in found], np.array([[each.share] for each in found])
    at_spot = np.array([each.outcome.equivalent for each in found])
    equivalents = np.nan_to_num(at_spot / at_spot[0], nan=1.0) * levels
    lives = np.array([curve.life(each) for curve, each in zip(curves, equivalents, strict=True)])
    at_limits = np.array([[curve.life(curve.equivalent(np.inf))] for curve in curves])  # As in `blended`.
    lives = np.where(np.isfinite(lives).any(axis=0), np.minimum(lives, at_limits), np.inf)
    no_flags = np.zeros(len(levels), np.uint16)
    return blend([Outcome(life, each, no_flags, each) for life, each in zip(lives, equivalents, strict=True)], shares)


def _is_non_proportional(evaluator: Evaluator, states: Array) -> bool:
    """Whether the history, as a path in the space of tensors, is wide for its length."""
    history = evaluator.load.weights @ states[:, :6] * np.sqrt(MULTIPLICITY)
    history -= history.mean(axis=0)
    extents = np.ptp(history @ np.linalg.eigh(history.T @ history)[1], axis=0)
    return bool(np.sort(extents)[-2] > _WIDE * extents.max())
