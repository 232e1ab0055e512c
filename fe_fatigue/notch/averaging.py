"""The theory of critical distances: the life of surface nodes from the field along their paths."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.sampling import extents
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst
from fe_fatigue.notch.directions import Heading, headings
from fe_fatigue.notch.distance import Distance
from fe_fatigue.notch.effective import effective_distance
from fe_fatigue.notch.notch_settings import Notch
from fe_fatigue.notch.routes import KnownRoutes, U, find_route

_LINE = np.array([1, *[4, 2] * 15, 4, 1]) * 2 * U / 96  # Simpson's rule in u, where the depth is u squared.
_POINT = (U == 1).astype(float)
_SEARCH_SAMPLES = 128
_LIVES = 1.0, 1e8  # L = A N^B is held at its values for these lives beyond them.


class Averaged(NamedTuple):
    life: Array
    equivalent: Array
    status: Array
    peak_stress: Array  # Of the averaged tensors. With the three before it, an `Outcome`.
    length: Array  # As far as the path went.
    peak: Array  # The highest equivalent on it.
    direction: Array


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths from some surface nodes, under the load times `scale`."""

    body: Body
    evaluator: Evaluator
    nodes: Array
    heading: Heading
    instants: Array  # Of the cycle that the paths follow.
    scale: Array
    known: KnownRoutes | None = None

    @classmethod
    def start(
        cls, body: Body, evaluator: Evaluator, nodes: Array, steepest: bool, scale: Array | None = None
    ) -> "Paths":
        scale = np.ones(len(nodes)) if scale is None else scale
        states = body.states[nodes] * scale[:, None, None]
        instants = _in_blocks(evaluator, lambda block: (evaluator.instants(block),), states)[0]
        instants = instants[:1] if evaluator.load.single_cycle else instants
        slope = relative_slope(evaluator, states, body.gradients(nodes) * scale[:, None, None, None], instants)
        return cls(body, evaluator, nodes, headings(body.surface, body.rows[nodes], slope, steepest), instants, scale)

    def along(self, direction: Array) -> "Paths":
        return replace(self, heading=self.heading._replace(direction=direction))

    def take(self, rows: Array) -> "Paths":
        instants = self.instants if self.evaluator.load.single_cycle else self.instants[rows]
        heading = self.heading.take(rows)
        return replace(self, nodes=self.nodes[rows], heading=heading, instants=instants, scale=self.scale[rows])

    def profile(self, distances: Array) -> tuple[Array, Array]:
        """The equivalent at each distance, and the size of the cell there, which is NaN beyond the body."""
        located = self.body.locate(self.nodes, self.heading.direction, distances)
        states = self._scaled(self.body.sample(self.nodes, located.cells, located.natural))
        values = _cycles(self.evaluator, states, self.instants).equivalent
        return values.reshape(distances.shape), extents(self.body.topology, located.cells, self.heading.direction)

    def samples(self, length: Array) -> tuple[Array, Array, Array]:
        """The states along each path, its length and its direction."""
        route = (self.known.find if self.known else find_route)(self.body, self.nodes, self.heading, length)
        return self._scaled(self.body.sample(self.nodes, route.cells, route.natural)), route.length, route.direction

    def average(self, wanted: Array, point: bool) -> Averaged:
        """One cycle averages its equivalent. A history averages the tensors, and then counts.

        A convex criterion makes less of a mean tensor than the mean of its equivalents. So that adding a cycle cannot
        lengthen a life, a history's largest equivalent is held to what its most damaging cycle would get alone.
        """
        samples, length, direction = self.samples(wanted)
        worst = _cycles(self.evaluator, samples, self.instants)
        values, status = (each.reshape(len(length), -1) for each in (worst.equivalent, worst.status))
        # A path that climbs until it leaves the body has only found the notch on the other side, which has its own.
        crossed = (length < wanted) & (values[:, -1] >= values.max(axis=1)) & (values[:, -1] > 1.01 * values[:, 0])
        for each in (samples, values, status):
            each[crossed] = each[crossed, :1]
        length[crossed] = 0.0
        mean = values[:, -1] if point else (values[:, 1:] * _LINE[1:]).sum(axis=1)
        mean = np.where(np.abs(mean - values[:, 0]) <= 1e-10 * mean, values[:, 0], mean)  # A level field.
        flags = status[:, -1] if point else np.bitwise_or.reduce(status[:, 1:], axis=1)
        flags = flags | Status.PATH_TRUNCATED.where(length < wanted)
        if self.evaluator.load.single_cycle:
            outcome = self.evaluator.outcome(mean, flags, mean_states(samples, point))
        else:
            outcome = Outcome(*_in_blocks(self.evaluator, self.evaluator, mean_states(samples, point), mean))
        return Averaged(*outcome._replace(status=outcome.status | flags), length, values.max(axis=1), direction)

    def effective_distance(self) -> Array:
        """NaN where there is none. A path along the surface crosses no notch field, and has none."""
        found = np.full(len(self.nodes), np.nan)
        entering = np.flatnonzero((self.heading.direction * self.heading.normal).sum(axis=1) > 0.1)
        if len(entering):
            paths = self.take(entering)
            first = np.minimum(self.body.surface.spacing[self.body.rows[paths.nodes]] / 10, self.body.size / 1000)
            depths = np.geomspace(first, self.body.size, _SEARCH_SAMPLES - 1, axis=1)
            depths = np.pad(depths, ((0, 0), (1, 0)))
            found[entering] = effective_distance(depths, *paths.profile(depths))
        return found

    def _scaled(self, samples: Array) -> Array:
        return samples if (self.scale == 1).all() else samples * self.scale[:, None, None, None]


def assess(paths: Paths, notch: Notch, distance: Distance | None, effective: Array | None) -> Averaged:
    """`effective` is every node's effective distance, where that is the method."""
    if effective is None:
        return _with_distance(paths, distance, notch.method == "point")
    length = effective[paths.nodes]
    unresolved = np.flatnonzero(np.isnan(length))
    result = paths.average(np.nan_to_num(length), point=False)
    if len(unresolved):
        for whole, part in zip(result, _with_distance(paths.take(unresolved), distance, False), strict=True):
            whole[unresolved] = part
        result.status[unresolved] |= np.uint16(Status.GRADIENT_UNRESOLVED)
    return result


def _with_distance(paths: Paths, distance: Distance | None, point: bool) -> Averaged:
    coefficient, exponent = distance or Distance(0.0)
    unit_length = np.full(len(paths.nodes), coefficient * (0.5 if point else 2.0))
    if not exponent:
        return paths.average(unit_length, point)

    def miss(log_life: Array) -> Array:
        equivalent = paths.average(unit_length * np.exp(exponent * log_life), point).equivalent
        return np.log(np.clip(paths.evaluator.method.curve.life(equivalent), *_LIVES)) - log_life

    # The life that sets L must be the life that L gives: regula falsi, with Illinois's halving.
    a, b = (np.full(len(paths.nodes), np.log(life)) for life in _LIVES)
    miss_a, miss_b = miss(a), miss(b)
    for _ in range(40):
        done = np.abs(miss_b) < 1e-9
        if done.all():
            break
        trial = np.where(done, b, b - miss_b * (b - a) / (miss_b - miss_a))
        missed = miss(trial)
        crossed = missed * miss_b < 0
        a, miss_a, b, miss_b = np.where(crossed, b, a), np.where(crossed, miss_b, miss_a / 2), trial, missed
    return paths.average(unit_length * np.exp(exponent * b), point)


def mean_states(samples: Array, point: bool) -> Array:
    return np.einsum("psij,s->pij", samples, _POINT if point else _LINE)


def relative_slope(evaluator: Evaluator, states: Array, gradients: Array, instants: Array) -> Array:
    """The gradient of the equivalent over the equivalent, from the states' (places, 3, steps, columns)."""
    size, steepness = (
        np.sqrt((each[..., :6] ** 2).reshape(len(states), -1).sum(axis=1)) for each in (states, gradients)
    )
    step = np.where(steepness > 0, 1e-6 * size / steepness, 0.0)
    shifts = step[:, None, None, None] * np.concatenate([gradients, -gradients], axis=1)
    values = _cycles(evaluator, states[:, None] + shifts, instants, search=False).equivalent.reshape(-1, 2, 3)
    change = (values[:, 0] - values[:, 1]) / values.sum(axis=1)
    smooth = np.abs(change).max(axis=1, keepdims=True) < 0.01  # Not so where damage begins, or becomes infinite.
    return np.where(smooth, change / step[:, None], 0.0)


def _cycles(evaluator: Evaluator, samples: Array, instants: Array, search: bool = True) -> Worst:
    """One cycle at each of the (places, samples), flattened."""
    rows = instants if len(instants) == 1 else np.repeat(instants, samples.shape[1], axis=0)
    return evaluator.cycle(evaluator.pairs(samples.reshape(-1, *samples.shape[2:]), rows), search)


def _in_blocks(evaluator: Evaluator, function: Callable[..., tuple[Array, ...]], *arrays: Array) -> list[Array]:
    parts = [function(*(each[block] for each in arrays)) for block in slices(len(arrays[0]), evaluator.block_size)]
    return [np.concatenate(each) for each in zip(*parts, strict=True)]
