"""The theory of critical distances: a surface node's life from the field along its path."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.sampling import extents
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst, for_each
from fe_fatigue.notch import volume
from fe_fatigue.notch.routes import FINE, Routes, lay, simpson

_HUMP = 3.0  # Times the surface value: the most to which yielding can raise the stress below it.


class Averaged(NamedTuple):
    outcome: Outcome
    states: Array  # The mean of the tensors.
    length: Array  # As far as the path went; for the volume method, the radius.
    direction: Array
    span: Array  # 2L, or the effective distance.
    hump: Array  # The states where the equivalent peaks part way along the path; NaN where it does not.

    def replaced(self, rows: Array, other: "Averaged", chosen: Array) -> "Averaged":
        """With the `chosen` ones of the other's values, which are for these `rows`."""

        def merged(own: Array, others: Array) -> Array:
            own = own.copy()
            own[rows[chosen]] = others[chosen]
            return own

        return Averaged(Outcome(*map(merged, self.outcome, other.outcome)), *map(merged, self[1:], other[1:]))


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths from some surface nodes, under the load times `scale`."""

    body: Body
    routes: Routes
    wall: Array  # This and the next three are as in `Directions`.
    bisector: Array
    obstructed: Array
    steep: Array
    instants: Array  # (paths, 2): those of the node's most damaging cycle.
    scale: Array

    def take(self, rows: Array) -> "Paths":
        parts = self.wall, self.bisector, self.obstructed, self.steep, self.instants, self.scale
        return Paths(self.body, self.routes.take(rows), *(each[rows] for each in parts))

    def along(self, direction: Array) -> "Paths":
        routes = self.routes
        return replace(self, routes=lay(self.body, routes.nodes, direction, routes.wanted, routes.intervals))

    def profile(self, evaluator: Evaluator, distances: Array) -> tuple[Array, Array]:
        """The equivalent at each distance, and the size of the cell there, which is NaN beyond the body."""
        nodes, direction = self.routes.nodes, self.routes.direction
        located = self.body.locate(nodes, direction, distances)
        states = self._scaled(self.body.sample(nodes, located.cells, located.natural))
        values = self._cycles([evaluator], states)[0].equivalent
        return values.reshape(distances.shape), extents(self.body.topology, located.cells, direction)

    def average(self, evaluators: list[Evaluator], method: str, span: Array) -> list[Averaged]:
        """`span` is 2L. One cycle averages its equivalent. A history averages the tensors, and then counts.

        A convex criterion makes less of a mean tensor than the mean of its equivalents. So that adding a cycle cannot
        lengthen a life, a history's largest equivalent is held to what its most damaging cycle would get alone.
        """
        routes = self._laid(span)
        samples, cycles = self._along(evaluators, routes)
        humps = [_hump(samples, each.equivalent.reshape(len(span), -1)) for each in cycles]
        weights, length = np.tile(simpson(routes.intervals)[1], (len(span), 1)), routes.length
        if method == "point":
            # The middle sample lies at L/2, unless the path was cut short.
            weights, length = np.zeros(weights.shape), np.minimum(length, span / 4)
            weights[np.arange(len(span)), np.where(routes.truncated, -1, routes.intervals // 2)] = 1.0
            if routes.truncated.any():
                wanted = np.where(routes.truncated, length, span)
                samples, cycles = self._along(evaluators, self._laid(wanted, routes.direction))
        elif method == "volume":
            length = span / 2 * volume.RADIUS
            samples, weights = self._half_ball(evaluators[0], routes, length)
            cycles = self._cycles(evaluators, samples)
        states = np.einsum("psij,ps->pij", samples, weights)
        means, flags = zip(*(_mean(each, weights) for each in cycles), strict=True)
        needed = span * {"point": 1 / 4, "volume": volume.RADIUS / 2}.get(method, 1)
        cut_short, found = Status.PATH_TRUNCATED.where(routes.length < needed), []
        for outcome, own_flags, hump in zip(_outcomes(evaluators, states, means), flags, humps, strict=True):
            outcome = outcome._replace(status=outcome.status | own_flags | cut_short)
            found.append(Averaged(outcome, states, length, routes.direction, span, hump))
        return found

    def _laid(self, span: Array, direction: Array | None = None) -> Routes:
        routes = self.routes
        if (span == routes.wanted).all():
            return routes
        direction = routes.direction if direction is None else direction
        return lay(self.body, routes.nodes, direction, span, routes.intervals)

    def _along(self, evaluators: list[Evaluator], routes: Routes) -> tuple[Array, list[Worst]]:
        samples = self._scaled(self.body.sample(routes.nodes, routes.cells, routes.natural))
        return samples, self._cycles(evaluators, samples)

    def _half_ball(self, evaluator: Evaluator, routes: Routes, radius: Array) -> tuple[Array, Array]:
        ends = evaluator.pairs(self.body.states[routes.nodes], self.instants)[..., :6]
        plane, coarse = self.body.surface.plane[self.wall], routes.intervals < FINE / 4
        states, weights = volume.half_ball(
            self.body, routes.nodes, routes.direction, plane, ends[:, 0] - ends[:, 1], radius, coarse
        )
        return self._scaled(states), weights

    def _scaled(self, samples: Array) -> Array:
        return samples if (self.scale == 1).all() else samples * self.scale[:, None, None, None]

    def _cycles(self, evaluators: list[Evaluator], samples: Array) -> list[Worst]:
        """The node's cycle at each of the (paths, samples), flattened."""
        instants = np.repeat(self.instants, samples.shape[1], axis=0)
        pairs = evaluators[0].pairs(samples.reshape(-1, *samples.shape[2:]), instants)
        resolved = for_each(evaluators, lambda each: each.resolve_pairs(pairs))
        return [each.worst_plane(own) for each, own in zip(evaluators, resolved, strict=True)]


def _mean(cycles: Worst, weights: Array) -> tuple[Array, Array]:
    """The mean equivalent of each path, and the flags of the samples that it takes in."""
    values, flags = (np.where(weights > 0, each.reshape(weights.shape), 0) for each in cycles[:2])
    mean, surface = (values * weights).sum(axis=1), cycles.equivalent.reshape(weights.shape)[:, 0]
    is_level = np.abs(mean - surface) <= 1e-10 * mean
    return np.where(is_level, surface, mean), np.bitwise_or.reduce(flags, axis=1)


def _outcomes(evaluators: list[Evaluator], states: Array, means: Sequence[Array]) -> list[Outcome]:
    """For each evaluator, from the mean of the tensors and its own mean equivalent."""
    peaks = for_each(evaluators, lambda each: each.peak(states))
    if evaluators[0].load.single_cycle:
        no_flags = np.zeros(len(states), np.uint16)
        return [each.outcome(mean, no_flags, peak) for each, mean, peak in zip(evaluators, means, peaks, strict=True)]

    def counted(block: slice) -> list[Outcome]:
        resolved = for_each(evaluators, lambda each: each.resolve(states[block]))
        rows = zip(evaluators, resolved, peaks, means, strict=True)
        return [each.judge(cycles, peak[block], mean[block]) for each, cycles, peak, mean in rows]

    by_evaluator = zip(*map(counted, slices(len(states), evaluators[0].block_size)), strict=True)
    return [Outcome(*map(np.concatenate, zip(*parts, strict=True))) for parts in by_evaluator]


def _hump(samples: Array, values: Array) -> Array:
    rows, top = np.arange(len(values)), values.argmax(axis=1)
    highest = values[rows, top]
    humped = (highest > np.maximum(values[:, 0], values[:, -1]) * (1 + 1e-6)) & (highest < _HUMP * values[:, 0])
    return np.where(humped[:, None, None], samples[rows, top], np.nan)
