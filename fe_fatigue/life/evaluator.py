"""From tensors to life, under one load and one method. `states` is (places, steps, 6), or 12 wide with the strain."""

from dataclasses import fields
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.core.constants import POISSONS_RATIO, YOUNGS_MODULUS
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.parallel import slices
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Cycles
from fe_fatigue.damage.base import Spectrum
from fe_fatigue.life.method import Method, cycles_of
from fe_fatigue.life.strength import exceeds, peak_stress
from fe_fatigue.loading import reductions
from fe_fatigue.loading.counting import Counted, count_on_planes, count_von_mises, principal_planes, widest_pair
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.planes import shear_planes, with_critical_plane
from fe_fatigue.loading.plasticity import notch_rule
from fe_fatigue.loading.principal import principal_directions
from fe_fatigue.loading.shear_counting import count_shear, shear_cycle
from fe_fatigue.loading.superposition import states_at
from fe_fatigue.model.tensors import IDENTITY, hooke, trace

ENDLESS = 1e10  # A life that no part is asked for.
_NUMBERS_IN_A_BLOCK = 200_000  # Small enough for the processor's cache, large enough to hide Python's overhead.
_USUAL_SLOPE = 10.0  # Of damage against the equivalent, where planes are ranked without a curve.
_NO_DAMAGE = -1e4  # Below the log of any damage.

Strain = Literal["hooke", "mechanical", "total"]  # What the states hold: no strain, or one of these.
_NEEDS_ELASTICITY = {
    "hooke": "The result has no strain. To find it by Hooke's law",
    "mechanical": "To tell elastic from plastic strain under von Mises",
    "total": "The result's strain may hold thermal expansion (if not, name it in `strain_field`). To take that out",
}


class Outcome(NamedTuple):
    life: Array  # The median, in repeats.
    equivalent: Array  # Of the most damaging cycle.
    status: Array
    peak: Array  # The stress that is held against the strength, after any plasticity rule.


class Worst(NamedTuple):
    """The most damaging cycle at each place."""

    equivalent: Array
    status: Array
    cycles: Cycles
    normals: Array  # (places, planes, 3): those that were tried. They mean nothing under von Mises.
    plane: Array  # The one that governs.


class Counting(NamedTuple):
    """Every cycle on every plane that was tried. `rows` are those of the planes that govern."""

    worst: Worst
    life: Array
    instants: Array  # (places, 2): the rows of `Load.weights` between which the worst cycle runs.
    counted: Counted
    spectrum: Spectrum
    rows: Array


class Evaluator:
    def __init__(self, method: Method, load: Load, reduction: str, plasticity: str, strain: Strain = "hooke") -> None:
        self.method, self.load = method, load
        self.reduction = "principal" if reduction == "critical-plane" and load.proportional else reduction
        self.shear = method.criterion.uses_shear
        if self.shear:
            self.reduction = "critical-plane"
            _refuse_plasticity(method.criterion.name, plasticity)
        self.rule = notch_rule(plasticity, method.constants)
        self.strain = strain if method.criterion.uses_strain else None
        self.elasticity = (1.0, 0.0)
        if self.strain and (self.strain != "mechanical" or self.reduction == "von-mises"):
            user = f"{_NEEDS_ELASTICITY[self.strain]}, the criterion '{method.criterion.name}'"
            constants = method.constants.require((YOUNGS_MODULUS, POISSONS_RATIO), user)
            self.elasticity = constants["youngs_modulus"], constants["poissons_ratio"]

    @property
    def block_size(self) -> int:
        width = {"principal": 3, "von-mises": 6, "critical-plane": 4}[self.reduction]
        instants = 2 if self.load.single_cycle else len(self.load.weights)
        return max(1, _NUMBERS_IN_A_BLOCK // (width * instants + 6 * len(self.load.steps)))

    def __call__(self, states: Array, floor: Array | None = None, planes: Array | None = None) -> Outcome:
        """`planes`, if given, are tried in place of the places' own."""
        if self.load.single_cycle:
            worst = self.cycle(self.pairs(states), planes)
            return self.outcome(worst.equivalent, worst.status, states)
        counting = self.count(states, floor, planes)
        status = counting.worst.status | self.method.life_status(counting.spectrum)[counting.rows]
        return self._against_strength(counting.life, counting.worst.equivalent, status, states)

    def outcome(self, equivalent: Array, status: Array, states: Array) -> Outcome:
        """Under a load of one cycle, what an equivalent comes to. `states` are those that it stands for."""
        assert self.load.single_cycle
        spectrum = self.method.spectrum(equivalent[:, None], np.array(self.load.single_cycle[1]))
        status = status | self.method.life_status(spectrum)
        return self._against_strength(self.method.life(spectrum), equivalent, status, states)

    def peak(self, states: Array) -> Array:
        """The highest stress of the whole loading. A plasticity rule reaches it on first loading."""
        elastic = peak_stress(states, np.concatenate(self.load.corners))
        return self.rule.follow(elastic[:, None])[0][:, 0] if self.rule else elastic

    @cached_property
    def longest_life(self) -> float:
        """The longest that is finite, where the curve has a fatigue limit: that of the rarest cycle at the limit."""
        limit = float(self.method.curve.equivalent(np.inf))
        rarest = min(history.rarest for history in self.load.histories)
        count = self.load.single_cycle[1] if self.load.single_cycle else rarest
        below, at = self.method.life(self.method.spectrum(np.array([[limit / 2], [limit]]), np.array(count)))
        return min(float(at), ENDLESS) if limit > 0 and np.isinf(below) else np.inf

    def planes(self, states: Array) -> Array:
        """The normals (places, planes, 3) that would be tried, to be used again at a multiple of the load."""
        if self.load.single_cycle:
            return self._planes(self._strained(self.pairs(states)), None)
        return self._planes(self._strained(states), self.load)

    def instants(self, states: Array) -> Array:
        """The two instants of each place's most damaging cycle; one row serves all under a load of one cycle."""
        return self.load.single_cycle[0][None] if self.load.single_cycle else self.count(states).instants

    def pairs(self, states: Array, instants: Array | None = None) -> Array:
        return states_at(states, self.load.weights, self.instants(states) if instants is None else instants)

    def cycle(self, pairs: Array, planes: Array | None = None) -> Worst:
        """The cycle between pairs of states."""
        pairs = self._strained(pairs)
        if self.reduction == "von-mises":
            normals = np.empty((len(pairs), 0, 3))
            ends = reductions.von_mises(pairs[:, :1], pairs[:, 1:], self.elasticity)
            ends = reductions.corrected(ends, self.rule) if self.rule else ends
        else:
            normals = self._planes(pairs, None) if planes is None else planes
            ends = self._ends(pairs, normals)
        cycles = cycles_of(ends)
        equivalent = self.method.equivalent(cycles)
        plane = _highest(equivalent, cycles.max_stress, cycles.min_stress)
        flat = plane + equivalent.shape[1] * np.arange(len(plane))
        return self._worst(equivalent, cycles, flat, normals, plane)

    def count(self, states: Array, floor: Array | None = None, planes: Array | None = None) -> Counting:
        """The cycles of a history. Where the largest equivalent is below `floor`, all are raised in proportion."""
        states = self._strained(states)
        normals = self._planes(states, self.load) if planes is None else planes
        if self.reduction == "von-mises":
            counted = count_von_mises(states, normals, self.load, self.rule, self.elasticity)
        else:
            counted = self._counted(states, normals)
            normals = np.repeat(normals, 2, axis=1) if self.shear else normals  # Shear is counted in two directions.
        cycles, spectrum = self._spectrum(counted)
        if floor is not None:
            values = spectrum.equivalent.reshape(len(states), -1)
            values = np.where(values > 0, values * np.fmax(floor / values.max(axis=1), 1.0)[:, None], 0.0)
            spectrum = self.method.spectrum(values.reshape(spectrum.count.shape), spectrum.count)
        life = self.method.life(spectrum)
        column = _highest(spectrum.equivalent, cycles.max_stress, cycles.min_stress)
        severity = _ranked(life, spectrum.largest).reshape(len(states), -1)
        plane = severity.argmax(axis=1)
        rows = plane + severity.shape[1] * np.arange(len(states))
        flat = rows * spectrum.equivalent.shape[1] + column[rows]
        instants = np.stack([each[rows, column[rows]] for each in (counted.start, counted.end)], axis=1)
        worst = self._worst(spectrum.equivalent, cycles, flat, normals, plane)
        return Counting(worst, life[rows], instants.astype(np.int64), counted, spectrum, rows)

    def _against_strength(self, life: Array, equivalent: Array, status: Array, states: Array) -> Outcome:
        peak = self.peak(states)
        return Outcome(life, equivalent, status | Status.OVERLOAD.where(exceeds(peak, self.method.strength)), peak)

    def _strained(self, states: Array) -> Array:
        if self.strain in (None, "mechanical"):
            return states
        strain = hooke(states[..., :6], *self.elasticity)
        if self.strain == "total":  # Thermal strain is a change of volume alone, and plastic strain has none.
            strain = states[..., 6:] + (trace(strain) - trace(states[..., 6:]))[..., None] / 3 * IDENTITY
        return np.concatenate([states[..., :6], strain], axis=2)

    def _worst(self, values: Array, cycles: Cycles, flat: Array, normals: Array, plane: Array) -> Worst:
        parts = (getattr(cycles, each.name) for each in fields(cycles))
        chosen = Cycles(*(part.take(flat) if part.size else part for part in parts))
        return Worst(values.take(flat), self.method.status(chosen), chosen, normals, plane)

    def _spectrum(self, counted: Counted) -> tuple[Cycles, Spectrum]:
        cycles = cycles_of(counted.ends)
        equivalent = np.where(counted.times > 0, self.method.equivalent(cycles), 0.0)
        return cycles, self.method.spectrum(equivalent, counted.times)

    def _planes(self, states: Array, load: Load | None) -> Array:
        """The normals to try. With no `load`, the states are the two ends of one cycle."""
        severity = partial(self._severity, states, load)
        if self.shear:
            return shear_planes(self.method.criterion.plane, severity, states, load)
        if self.reduction == "critical-plane":
            return with_critical_plane(severity, states, widest_pair(states, load) if load else states, load)
        return principal_planes(states, load) if load else principal_directions(states)

    def _ends(self, pairs: Array, normals: Array) -> reductions.Ends:
        return shear_cycle(pairs, normals) if self.shear else reductions.on_planes(pairs, normals, self.rule)

    def _counted(self, states: Array, normals: Array) -> Counted:
        if self.shear:
            return count_shear(states, normals, self.load)
        return count_on_planes(states, normals, self.load, self.rule)

    def _severity(self, states: Array, load: Load | None, places: Array, normals: Array, factor: float) -> Array:
        """The score of one plane at each of `places`, under the load times `factor`."""
        scores = np.empty(len(places))
        for part in slices(len(places), 4 * self.block_size):
            some, planes = factor * states[places[part]], normals[part, None].copy()
            if load:
                cycles, spectrum = self._spectrum(self._counted(some, planes))
                found = _ranked(self.method.life(spectrum), spectrum.largest)
            else:
                cycles = cycles_of(self._ends(some, planes))
                found = _USUAL_SLOPE * np.log(self.method.equivalent(cycles)[:, 0])
            harmless = np.flatnonzero(found == -np.inf)  # Lead the search to a narrow patch of planes in tension.
            found[harmless] = 10 * _NO_DAMAGE + np.arcsinh(cycles.max_stress[harmless].max(axis=1))
            scores[part] = found.reshape(len(some), -1).max(axis=1)
        return scores


def _refuse_plasticity(criterion: str, plasticity: str) -> None:
    if plasticity != "none":
        raise InputError(
            f"`plasticity` = '{plasticity}' corrects one normal stress, and cannot give the shear that the criterion "
            f"'{criterion}' needs. Set it to 'none' and, if the part yields, solve it with plasticity; or choose a "
            "criterion of normal stress or strain."
        )


def _ranked(life: Array, largest: Array) -> Array:
    """The log of the damage. Below a fatigue limit, where there is none, it rises with the largest cycle."""
    return np.where(np.isinf(life), _NO_DAMAGE + _USUAL_SLOPE * np.log(largest), -np.log(life))


@compiled
def _highest(equivalent: Array, max_stress: Array, min_stress: Array) -> Array:
    """Each row's column of the highest equivalent; in a tie, of the widest range."""
    columns = np.empty(len(equivalent), np.int64)
    for row in range(len(equivalent)):
        best = 0
        for column in range(1, equivalent.shape[1]):
            if equivalent[row, column] == equivalent[row, best]:
                wider = (
                    max_stress[row, column] - min_stress[row, column] > max_stress[row, best] - min_stress[row, best]
                )
                best = column if wider else best
            else:
                best = column if equivalent[row, column] > equivalent[row, best] else best
        columns[row] = best
    return columns
