"""From tensors to life, under one load and one method.

A place is a node, or a point of a notch's path. `states` holds the solved steps of each place, as (places, steps, 6),
or 12 wide with the strain after the stress. A place gets its life in four steps:

1. Choose the planes to try: the principal planes of the largest range, or those that a search finds.
2. Count the cycles on each plane. Under von Mises there is one list of cycles, made from the whole tensors.
3. The criterion turns each cycle into an equivalent, and the damage rule turns a plane's equivalents into a life.
4. The plane with the shortest life governs. Its largest equivalent is reported, with that cycle's flags.

`count` does this for a history. A load that only goes back and forth between two states needs no counting, and takes
the quicker way through `cycle`. In both cases, the peak stress is last held against the ultimate strength.

`resolve` takes the first two steps, and `judge` the others. So cycles can be counted once, and judged at several
temperatures or multiples of the load.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cached_property, partial
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from fe_fatigue.core.arrays import Array, filling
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

_Value = TypeVar("_Value")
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


class Resolved(NamedTuple):
    """The cycles on every plane that is tried, before the criterion."""

    normals: Array  # (places, planes, 3). They mean nothing under von Mises.
    ends: reductions.Ends  # (places, planes) for one cycle; (places x planes, cycles) for a history.
    counted: Counted | None = None  # For a history.

    def scaled(self, places: Array, factors: Array) -> "Resolved":
        """Those of some places, under their `factors` times the load. It does not hold under a plasticity rule."""

        def taken(values: Array, by: Array | None = None) -> Array:
            if not values.size:
                return values
            chosen = values.reshape(len(self.normals), -1)[places]
            return (chosen if by is None else chosen * by[:, None]).reshape(-1, values.shape[1])

        ends = reductions.Ends(*(taken(each, factors) for each in self.ends))
        counted = self.counted and Counted(ends, *map(taken, self.counted[1:]))
        return Resolved(self.normals[places], ends, counted)


class Worst(NamedTuple):
    """The cycle with the largest equivalent, on the plane that governs each place."""

    equivalent: Array
    status: Array
    cycles: Cycles
    normals: Array  # (places, planes, 3): those that were tried. They mean nothing under von Mises.
    plane: Array  # The one that governs.


class Counting(NamedTuple):
    """Every cycle on every plane that was tried."""

    worst: Worst
    life: Array  # The median, in repeats.
    instants: Array  # (places, 2): the rows of `Load.weights` between which the worst cycle runs.
    counted: Counted  # This and the next have a row for each plane of each place.
    spectrum: Spectrum
    rows: Array  # (places,): the row of the plane that governs.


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
        """How many places to take at once."""
        width = {"principal": 3, "von-mises": 6, "critical-plane": 4}[self.reduction]
        instants = 2 if self.load.single_cycle else len(self.load.weights)
        return max(1, _NUMBERS_IN_A_BLOCK // (width * instants + 6 * len(self.load.steps)))

    def __call__(self, states: Array, floor: Array | None = None, planes: Array | None = None) -> Outcome:
        """The outcome at each place. `floor` and `planes` are as in `count`."""
        return self.judge(self.resolve(states, planes), self.peak(states), floor)

    def resolve(self, states: Array, planes: Array | None = None) -> Resolved:
        """The cycles of the load. `planes`, if given, replace the places' own."""
        if self.load.single_cycle:
            return self.resolve_pairs(self.pairs(states), planes)
        return self._resolve_history(states, planes)

    def judge(self, resolved: Resolved, peak: Array, floor: Array | None = None) -> Outcome:
        """The outcome of those cycles, at places with this `peak` stress."""
        return self.judge_with_instants(resolved, peak, floor)[0]

    def judge_with_instants(self, resolved: Resolved, peak: Array, floor: Array | None = None) -> tuple[Outcome, Array]:
        """The outcome, and the `instants`."""
        if self.load.single_cycle:
            worst = self.worst_plane(resolved)
            return self.outcome(worst.equivalent, worst.status, peak), self.load.single_cycle[0][None]
        counting = self._counting(resolved, floor)
        status = counting.worst.status | self.method.life_status(counting.spectrum)[counting.rows]
        return self._against_strength(counting.life, counting.worst.equivalent, status, peak), counting.instants

    def outcome(self, equivalent: Array, status: Array, peak: Array) -> Outcome:
        """The outcome of a known equivalent, under a load of one cycle."""
        assert self.load.single_cycle
        spectrum = self.method.spectrum(equivalent[:, None], np.array(self.load.single_cycle[1]))
        status = status | self.method.life_status(spectrum)
        return self._against_strength(self.method.life(spectrum), equivalent, status, peak)

    def peak(self, states: Array) -> Array:
        """The highest stress of the whole loading. A plasticity rule reaches it on first loading."""
        elastic = peak_stress(states, np.concatenate(self.load.corners))
        return self.rule.follow(elastic[:, None])[0][:, 0] if self.rule else elastic

    @cached_property
    def longest_life(self) -> float:
        """The longest finite life: that of the load's rarest cycle, at the fatigue limit. Infinite without a limit."""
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
        """The states (places, 2, columns) at the two `instants`, or else at the ends of the most damaging cycle."""
        return states_at(states, self.load.weights, self.instants(states) if instants is None else instants)

    def cycle(self, pairs: Array, planes: Array | None = None) -> Worst:
        """The cycle between each pair of states, on the plane where its equivalent is highest."""
        return self.worst_plane(self.resolve_pairs(pairs, planes))

    def resolve_pairs(self, pairs: Array, planes: Array | None = None) -> Resolved:
        pairs = self._strained(pairs)
        if self.reduction == "von-mises":
            normals = np.empty((len(pairs), 0, 3))
            ends = reductions.von_mises(pairs[:, :1], pairs[:, 1:], self.elasticity)
            ends = reductions.corrected(ends, self.rule) if self.rule else ends
        else:
            normals = self._planes(pairs, None) if planes is None else planes
            ends = self._ends(pairs, normals)
        return Resolved(normals, ends)

    def worst_plane(self, resolved: Resolved) -> Worst:
        """Where each plane has one cycle."""
        cycles = cycles_of(resolved.ends)
        equivalent = self.method.equivalent(cycles)
        plane = _highest(equivalent, cycles.max_stress, cycles.min_stress)
        return self._picked(equivalent, cycles, _flat_index(plane, equivalent), resolved.normals, plane)

    def count(self, states: Array, floor: Array | None = None, planes: Array | None = None) -> Counting:
        """The cycles of a history, and the life that they give. `planes`, if given, replace the places' own.

        `floor` is the least that each place's largest equivalent may be. Notch averaging sets it.
        """
        return self._counting(self._resolve_history(states, planes), floor)

    def _resolve_history(self, states: Array, planes: Array | None) -> Resolved:
        states = self._strained(states)
        normals = self._planes(states, self.load) if planes is None else planes
        if self.reduction == "von-mises":
            counted = count_von_mises(states, normals, self.load, self.rule, self.elasticity)
        else:
            counted = self._counted(states, normals)
            normals = np.repeat(normals, 2, axis=1) if self.shear else normals  # Shear is counted in two directions.
        return Resolved(normals, counted.ends, counted)

    def _counting(self, resolved: Resolved, floor: Array | None) -> Counting:
        normals, cycles, counted = resolved.normals, cycles_of(resolved.ends), resolved.counted
        assert counted
        spectrum = self._spectrum(cycles, counted.times)
        if floor is not None:
            spectrum = self._raised_to(floor, spectrum)
        life = self.method.life(spectrum)

        severity = _log_damage(life, spectrum.largest).reshape(len(normals), -1)  # (places, planes)
        plane = severity.argmax(axis=1)
        rows = _flat_index(plane, severity)

        largest = _highest(spectrum.equivalent, cycles.max_stress, cycles.min_stress)  # A cycle for every row.
        flat = _flat_index(largest, spectrum.equivalent)[rows]
        worst = self._picked(spectrum.equivalent, cycles, flat, normals, plane)
        instants = np.stack([each[rows, largest[rows]] for each in (counted.start, counted.end)], axis=1)
        return Counting(worst, life[rows], instants.astype(np.int64), counted, spectrum, rows)

    def _raised_to(self, floor: Array, spectrum: Spectrum) -> Spectrum:
        """Where a place's largest equivalent is below its floor, all its equivalents rise in proportion."""
        by_place = spectrum.equivalent.reshape(len(floor), -1)
        gain = np.fmax(floor / by_place.max(axis=1), 1.0)
        raised = np.where(by_place > 0, by_place * gain[:, None], 0.0)
        return self.method.spectrum(raised.reshape(spectrum.count.shape), spectrum.count)

    def _against_strength(self, life: Array, equivalent: Array, status: Array, peak: Array) -> Outcome:
        return Outcome(life, equivalent, status | Status.OVERLOAD.where(exceeds(peak, self.method.strength)), peak)

    def _strained(self, states: Array) -> Array:
        """The states with the mechanical strain beside the stress, if the criterion uses strain."""
        if self.strain in (None, "mechanical"):
            return states
        strain = hooke(states[..., :6], *self.elasticity)
        if self.strain == "total":  # Thermal strain is a change of volume alone, and plastic strain has none.
            strain = states[..., 6:] + (trace(strain) - trace(states[..., 6:]))[..., None] / 3 * IDENTITY
        return np.concatenate([states[..., :6], strain], axis=2)

    def _picked(self, values: Array, cycles: Cycles, flat: Array, normals: Array, plane: Array) -> Worst:
        """`flat` picks one cycle for each place out of the flattened arrays."""
        parts = (getattr(cycles, each.name) for each in fields(cycles))
        chosen = Cycles(*(part.take(flat) if part.size else part for part in parts))
        return Worst(values.take(flat), self.method.status(chosen), chosen, normals, plane)

    def _spectrum(self, cycles: Cycles, times: Array) -> Spectrum:
        return self.method.spectrum(np.where(times > 0, self.method.equivalent(cycles), 0.0), times)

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
        """A plane search's score, the log of the damage, on one plane at each of `places` under `factor` loads."""
        scores = np.empty(len(places))
        for part in slices(len(places), 4 * self.block_size):
            some, planes = factor * states[places[part]], normals[part, None].copy()
            if load:
                counted = self._counted(some, planes)
                cycles = cycles_of(counted.ends)
                spectrum = self._spectrum(cycles, counted.times)
                found = _log_damage(self.method.life(spectrum), spectrum.largest)
            else:
                cycles = cycles_of(self._ends(some, planes))
                found = _USUAL_SLOPE * np.log(self.method.equivalent(cycles)[:, 0])
            harmless = np.flatnonzero(found == -np.inf)  # Lead the search to a narrow patch of planes in tension.
            found[harmless] = 10 * _NO_DAMAGE + np.arcsinh(cycles.max_stress[harmless].max(axis=1))
            scores[part] = found.reshape(len(some), -1).max(axis=1)
        return scores


def for_each(evaluators: Sequence[Evaluator], find: Callable[[Evaluator], _Value]) -> list[_Value]:
    """The planes, cycles or peaks under each temperature's evaluator. They are found once if no constant enters."""
    uses_constants = any(each.rule or each.strain or each.reduction == "critical-plane" for each in evaluators)
    if uses_constants or len(evaluators) < 2:
        return [find(each) for each in evaluators]
    return [find(evaluators[0])] * len(evaluators)


def _refuse_plasticity(criterion: str, plasticity: str) -> None:
    if plasticity != "none":
        raise InputError(
            f"`plasticity` = '{plasticity}' corrects one normal stress, and cannot give the shear that the criterion "
            f"'{criterion}' needs. Set it to 'none' and, if the part yields, solve it with plasticity; or choose a "
            "criterion of normal stress or strain."
        )


def _flat_index(columns: Array, table: Array) -> Array:
    """Where one column of each row lies in the flattened table."""
    return columns + table.shape[1] * np.arange(len(table))


def _log_damage(life: Array, largest: Array) -> Array:
    """Ranks planes. Those that take no damage come last, in the order of their largest equivalent."""
    return np.where(np.isinf(life), _NO_DAMAGE + _USUAL_SLOPE * np.log(largest), -np.log(life))


def _highest(equivalent: Array, max_stress: Array, min_stress: Array) -> Array:
    """Each row's column of the highest equivalent; in a tie, of the widest range."""
    columns = np.empty(len(equivalent), np.int64)
    _find_highest(equivalent, max_stress, min_stress, columns)
    return columns


@filling
def _find_highest(equivalent: Array, max_stress: Array, min_stress: Array, columns: Array) -> None:
    for row in range(len(equivalent)):
        best = 0
        for column in range(1, equivalent.shape[1]):
            if equivalent[row, column] == equivalent[row, best]:
                own_range = max_stress[row, column] - min_stress[row, column]
                best = column if own_range > max_stress[row, best] - min_stress[row, best] else best
            else:
                best = column if equivalent[row, column] > equivalent[row, best] else best
        columns[row] = best
