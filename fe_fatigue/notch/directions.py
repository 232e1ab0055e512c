"""Which way the path goes from each surface node.

1. It starts along the inward normal of each free wall at the node. At a sharp notch that is the bisector.
2. It is turned until it carries no shear, as a crack does. That finds the bisector where the geometry cannot: in a half
   model, on a coarse facet, or with rounded coordinates.
3. At an edge, where walls meet, a notch's wall comes before a plain one, and then the wall from which the stress falls
   most. So a path never runs along a notch, and in a bent sheet it follows the face from a hole's rim.

Away from any notch there is no bisector to follow, and a `gradient` path starts down the steepest slope of the stress.

The normal may be no guide: the cells may be too small for their rounded coordinates, the path may end as a stub, or in
a solid it may turn so far that it strays along the notch. Then a fan of directions is tried, square to the notch's
edge, and the path starts again along the one that the stress opens most.

All of this reads the range of stress in the node's most damaging cycle, and none of it the criterion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.surface import unit
from fe_fatigue.model.tensors import MULTIPLICITY, square_to, to_matrix
from fe_fatigue.notch.routes import Routes, along_ridge, lay, open_directions, simpson

_SETTLED = 0.003  # Turning ends when a turn, in radians, times the change of stress along the path is below this share.
_MOST_TURNS, _WIDEST_TURN = 16, 0.6
SAME_WAY = float(np.cos(np.radians(15)))
_SWUNG = float(np.cos(np.radians(45)))  # In a solid, a path that turned so far may have strayed along the notch.
_OPENED = 0.8  # Of the largest stress on a path. Less than this acts across one that lies on a notch's flank.
_STUB = 0.1  # Of a face: a path that gets no farther says only that it started the wrong way.


class Directions(NamedTuple):
    routes: Routes
    wall: Array  # The row of the surface from which each path started.
    bisector: Array  # A sharp notch's, where the stress turned the path well away from it; otherwise zero.
    obstructed: Array  # Whether another face bends or cuts the path from a notch's wall.
    steep: Array  # Whether the stress falls along the path as it does at a notch.


class _Trials(NamedTuple):
    """Paths that were tried, each from one wall of a node."""

    routes: Routes
    place: Array  # Of the node, among those of the search.
    wall: Array
    level: Array  # (trials, samples): the stress along the path, over that at its start.
    stress: Array  # (trials, 6): its mean.
    notch: Array  # Whether the wall is concave, or the stress falls as it does at a notch.
    bent: Array  # Whether another face pushed the path from its start.
    sharp: Array  # Whether the stress fell to under half in the first quarter of the path, before it was turned.

    def take(self, rows: Array) -> "_Trials":
        return _Trials(self.routes.take(rows), *(each[rows] for each in self[1:]))

    def __or__(self, others: "_Trials") -> "_Trials":
        routes = Routes(*map(np.concatenate, zip(self.routes, others.routes, strict=True)))
        return _Trials(routes, *map(np.concatenate, zip(self[1:], others[1:], strict=True)))

    def opening(self) -> Array:
        return _opening(self.stress, self.routes.direction)

    def best(self) -> "_Trials":
        """At each node: a notch's path, and of those a whole one, before any other; and then the steepest fall."""
        mean = self.level @ simpson(self.routes.intervals)[1]
        ranked = np.lexsort((mean, self.notch & self.routes.truncated, ~self.notch, self.place))
        return self.take(ranked[np.unique(self.place[ranked], return_index=True)[1]])


@dataclass(frozen=True)
class Search:
    """The search for the paths from some exposed nodes."""

    body: Body
    nodes: Array
    ranges: Array  # (nodes, steps): the weights that make the range of the node's cycle from the steps.
    length: Array
    intervals: int
    gradient: bool  # Otherwise a notch's normal is not turned, and a plain wall's normal is the start.

    def directions(self) -> Directions:
        surface, trials = self.body.surface, self._from_walls()
        rough = self._any(trials.place, surface.rough[trials.wall])
        obstructed = ~rough & self._any(trials.place, trials.notch & (trials.bent | trials.routes.truncated))
        best = self._mended(trials.best(), rough)

        bisector = surface.inward[best.wall]
        turned_away = surface.folded[best.wall] & ((best.routes.direction * bisector).sum(axis=1) < SAME_WAY)
        steep = _falls_as_at_a_notch(best.level)
        return Directions(best.routes, best.wall, bisector * turned_away[:, None], obstructed, steep)

    def _from_walls(self) -> _Trials:
        """A path from each free wall of each node."""
        surface = self.body.surface
        wall, place = surface.free_walls(self.nodes)
        plain = self.gradient & ~self._any(place, surface.concave[wall])[place]
        start = surface.inward[wall]
        start[plain] = _descent(self.body, wall[plain], self.ranges[place[plain]])
        trials = self._try(place, wall, start)

        # Half of a sharp notch has no concave wall, and its steepest slope leads to the unloaded flank.
        if (astray := plain & self._any(place, trials.notch | trials.routes.truncated)[place]).any():
            trials = trials.take(~astray) | self._try(place[astray], wall[astray], surface.inward[wall[astray]])
        return trials

    def _mended(self, best: _Trials, rough: Array) -> _Trials:
        """With a path from the fan, at the nodes whose normal was no guide."""
        surface = self.body.surface
        stub = best.routes.length < _STUB * np.minimum(self.length, surface.spacing[best.wall])
        swung = best.sharp & ((best.routes.direction * surface.inward[best.wall]).sum(axis=1) < _SWUNG)
        lost = np.flatnonzero(rough | stub | swung & (self.body.mesh.dimension == 3))
        if not len(lost):
            return best
        again = self._from_fan(lost, best.wall[lost])
        opening = again.opening()
        opened = opening > _OPENED * _opening(again.stress, np.zeros((len(again.place), 3)))
        # Of two paths that the stress opens, the one that it opens less runs less along the notch.
        squarer = (opening < best.take(again.place).opening()) & ~again.routes.truncated
        again = again.take(stub[again.place] | opened & (rough[again.place] | squarer))
        return (best.take(~np.isin(best.place, again.place)) | again).best()

    def _any(self, place: Array, condition: Array) -> Array:
        """For each node, whether the condition holds for any of its rows."""
        return np.bincount(place, condition, len(self.nodes)) > 0

    def _from_fan(self, place: Array, wall: Array) -> _Trials:
        """Starts along the direction that the stress opens most, of a fan that is square to the notch's edge."""
        body, nodes, length = self.body, self.nodes[place], self.length[place]
        plane = body.surface.plane[wall] if body.mesh.dimension == 2 else along_ridge(body, nodes)
        rows, fan = open_directions(body, nodes, length, plane)
        _, mean = _stress_along(body, lay(body, nodes[rows], fan, length[rows], 4), self.ranges[place[rows]])
        ranked = np.lexsort((-_opening(mean, fan), rows))
        rows, first = np.unique(rows[ranked], return_index=True)
        return self._try(place[rows], wall[rows], fan[ranked[first]], plane[rows])

    def _try(self, place: Array, wall: Array, start: Array, plane: Array | None = None) -> _Trials:
        routes = lay(self.body, self.nodes[place], start, self.length[place], self.intervals)
        bent, concave = (routes.direction * start).sum(axis=1) < SAME_WAY, self.body.surface.concave[wall]
        plane, turning = self.body.surface.plane[wall] if plane is None else plane, self.gradient | ~concave
        level, mean = _stress_along(self.body, routes, self.ranges[place])
        sharp = level[:, self.intervals // 2] < 0.5
        _turn(self.body, routes, self.ranges[place], plane, turning, level, mean)
        return _Trials(routes, place, wall, level, mean, concave | sharp | _falls_as_at_a_notch(level), bent, sharp)


def _turn(body: Body, routes: Routes, ranges: Array, plane: Array, turning: Array, level: Array, mean: Array) -> None:
    """Turns the routes until they carry no shear. They, and their `level` and `mean` of stress, change in place.

    Each keeps to the plane of its first turn. Otherwise it could drift along a notch's edge, which has no shear either.
    """
    rows, plane = np.flatnonzero(turning), plane.copy()
    for _ in range(_MOST_TURNS):
        before, change = routes.direction[rows], np.ptp(level[rows], axis=1)
        turn = _in_plane(_away_from_shear(to_matrix(mean[rows]), before), plane[rows])
        angle = np.linalg.norm(turn, axis=1)
        going = angle * change > _SETTLED
        rows, before, change = rows[going], before[going], change[going]
        if not len(rows):
            break
        direction = unit(before + turn[going] * np.minimum(1, _WIDEST_TURN / angle[going, None]))
        plane[rows] = unit(np.cross(before, turn[going] / angle[going, None]))
        turned = lay(body, routes.nodes[rows], direction, routes.wanted[rows], routes.intervals)
        # A wall may hold the path back, or cut it shorter than it was.
        moved = np.linalg.norm(turned.direction - before, axis=1) * change > _SETTLED
        moved &= turned.length >= routes.length[rows]
        rows, turned = rows[moved], turned.take(moved)
        routes.put(rows, turned)
        level[rows], mean[rows] = _stress_along(body, turned, ranges[rows])


def _opening(stress: Array, direction: Array) -> Array:
    """The largest stress across the path, in tension or compression. With no direction, the largest of all."""
    projection = square_to(direction)
    return np.abs(np.linalg.eigvalsh(np.nan_to_num(projection @ to_matrix(stress) @ projection))).max(axis=1)


def _away_from_shear(stress: Array, direction: Array) -> Array:
    """The turn, in radians, that would take the shear off the plane of the largest stress across the path.

    It is the shear over that stress. Odd powers of the stress across the path pick that plane out smoothly, in tension
    or compression, even where two planes tie.
    """
    projection = square_to(direction)
    across, shear = projection @ stress @ projection, projection @ stress @ direction[:, :, None]
    squared = across @ across
    return np.nan_to_num(-(squared @ across @ shear)[:, :, 0] / (squared**2).sum(axis=(1, 2))[:, None])


def _descent(body: Body, wall: Array, ranges: Array) -> Array:
    """Down the steepest slope that lies across the stress. Where the stress rises inward, the path still goes in."""
    nodes, inward = body.surface.node[wall], body.surface.inward[wall]
    stress = np.einsum("pij,pi->pj", body.states[nodes, :, :6], ranges)
    gradient = np.einsum("paij,pi->paj", body.gradients(nodes)[..., :6], ranges)
    weighted = MULTIPLICITY * stress / (MULTIPLICITY * stress**2).sum(axis=1, keepdims=True)
    slope = -np.einsum("paj,pj->pa", gradient, weighted) * body.size
    squared = to_matrix(stress) @ to_matrix(stress)
    along_stress = (squared @ slope[:, :, None])[:, :, 0] / np.linalg.norm(squared, axis=(1, 2))[:, None]
    slope = _in_plane(slope - along_stress, body.surface.plane[wall])
    descent = unit(slope - 2 * inward * np.minimum((slope * inward).sum(axis=1, keepdims=True), 0))
    return np.where(descent.any(axis=1, keepdims=True), descent, inward)


def _in_plane(vectors: Array, plane: Array) -> Array:
    return vectors - plane * (vectors * plane).sum(axis=1, keepdims=True)


def _stress_along(body: Body, routes: Routes, ranges: Array) -> tuple[Array, Array]:
    """The level (paths, samples), and the mean tensor (paths, 6).

    The level is a sample's projection on the tensor at the path's start, so it is 1 there.
    """
    stress = np.einsum("psij,pi->psj", body.sample(routes.nodes, routes.cells, routes.natural)[..., :6], ranges)
    products = np.einsum("psi,pi->ps", stress, MULTIPLICITY * stress[:, 0])
    return np.nan_to_num(products / products[:, :1]), np.einsum("psi,s->pi", stress, simpson(routes.intervals)[1])


def _falls_as_at_a_notch(level: Array) -> Array:
    """Whether the stress falls by over a tenth, most of it in the first quarter of the path. Bending's fall is even."""
    fall, early_fall = 1 - level[:, -1], 1 - level[:, level.shape[1] // 2]
    return (early_fall > 0.1) & (early_fall > fall / 2)
