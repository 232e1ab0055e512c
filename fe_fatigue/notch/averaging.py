"""The theory of critical distances: a surface node's life from the field along its path."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.sampling import extents
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst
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
        values = self._cycles(evaluator, states).equivalent
        return values.reshape(distances.shape), extents(self.body.topology, located.cells, direction)

    def average(self, evaluator: Evaluator, method: str, span: Array) -> Averaged:
        """`span` is 2L. One cycle averages its equivalent. A history averages the tensors, and then counts.

        A convex criterion makes less of a mean tensor than the mean of its equivalents. So that adding a cycle cannot
        lengthen a life, a history's largest equivalent is held to what its most damaging cycle would get alone.
        """
        routes = self._laid(span)
        samples, worst = self._along(evaluator, routes)
        hump = _hump(samples, worst.equivalent.reshape(len(span), -1))
        weights, length = np.tile(simpson(routes.intervals)[1], (len(span), 1)), routes.length
        if method == "point":
            # The middle sample lies at L/2, unless the path was cut short.
            weights, length = np.zeros(weights.shape), np.minimum(length, span / 4)
            weights[np.arange(len(span)), np.where(routes.truncated, -1, routes.intervals // 2)] = 1.0
            if routes.truncated.any():
                wanted = np.where(routes.truncated, length, span)
                samples, worst = self._along(evaluator, self._laid(wanted, routes.direction))
        elif method == "volume":
            length = span / 2 * volume.RADIUS
            samples, weights = self._half_ball(evaluator, routes, length)
            worst = self._cycles(evaluator, samples)
        values, flags = (np.where(weights > 0, each.reshape(weights.shape), 0) for each in worst[:2])
        mean, states = (values * weights).sum(axis=1), np.einsum("psij,ps->pij", samples, weights)
        surface = worst.equivalent.reshape(weights.shape)[:, 0]
        mean = np.where(np.abs(mean - surface) <= 1e-10 * mean, surface, mean)  # A level field.
        needed = span * {"point": 1 / 4, "volume": volume.RADIUS / 2}.get(method, 1)
        flags = np.bitwise_or.reduce(flags, axis=1) | Status.PATH_TRUNCATED.where(routes.length < needed)
        if evaluator.load.single_cycle:
            outcome = evaluator.outcome(mean, flags, states)
        else:
            parts = [evaluator(states[block], mean[block]) for block in slices(len(mean), evaluator.block_size)]
            outcome = Outcome(*map(np.concatenate, zip(*parts, strict=True)))
        return Averaged(outcome._replace(status=outcome.status | flags), states, length, routes.direction, span, hump)

    def _laid(self, span: Array, direction: Array | None = None) -> Routes:
        routes = self.routes
        if (span == routes.wanted).all():
            return routes
        direction = routes.direction if direction is None else direction
        return lay(self.body, routes.nodes, direction, span, routes.intervals)

    def _along(self, evaluator: Evaluator, routes: Routes) -> tuple[Array, Worst]:
        samples = self._scaled(self.body.sample(routes.nodes, routes.cells, routes.natural))
        return samples, self._cycles(evaluator, samples)

    def _half_ball(self, evaluator: Evaluator, routes: Routes, radius: Array) -> tuple[Array, Array]:
        ends = evaluator.pairs(self.body.states[routes.nodes], self.instants)[..., :6]
        plane, coarse = self.body.surface.plane[self.wall], routes.intervals < FINE / 4
        states, weights = volume.half_ball(
            self.body, routes.nodes, routes.direction, plane, ends[:, 0] - ends[:, 1], radius, coarse
        )
        return self._scaled(states), weights

    def _scaled(self, samples: Array) -> Array:
        return samples if (self.scale == 1).all() else samples * self.scale[:, None, None, None]

    def _cycles(self, evaluator: Evaluator, samples: Array) -> Worst:
        """The node's cycle at each of the (paths, samples), flattened."""
        instants = np.repeat(self.instants, samples.shape[1], axis=0)
        return evaluator.cycle(evaluator.pairs(samples.reshape(-1, *samples.shape[2:]), instants))


def _hump(samples: Array, values: Array) -> Array:
    rows, top = np.arange(len(values)), values.argmax(axis=1)
    highest = values[rows, top]
    humped = (highest > np.maximum(values[:, 0], values[:, -1]) * (1 + 1e-6)) & (highest < _HUMP * values[:, 0])
    return np.where(humped[:, None, None], samples[rows, top], np.nan)
