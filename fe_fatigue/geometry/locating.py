"""Locates the points of a path in the mesh.

A path is followed from cell to cell, so it cannot jump a gap or enter another body, and needs no search tree.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner
from fe_fatigue.geometry.cell_mapping import (
    CENTRE,
    CORNERS,
    DIMENSION,
    PLANES,
    POLYNOMIALS,
    SIDES,
    Matrix,
    Vector,
    add,
    dot,
    duals,
    face_normal,
    row,
)
from fe_fatigue.geometry.rounding import last_figure
from fe_fatigue.geometry.topology import Topology

_INSIDE = 1e-9
_GRAZING = 0.02  # Of a cell: how far a path along a face may stray outside it, for rounded or curved geometry.
_MOST_HOPS = 12


class Located(NamedTuple):
    cells: Array  # (paths, samples); -1 beyond the body.
    natural: Array  # (paths, samples, 3)
    reach: Array  # (paths,): where the path leaves the body, or inf.
    wall: Array  # (paths, 3): the outward unit normal there, or zero.


def locate(mesh: Topology, usable: Array, nodes: Array, directions: Array, distances: Array) -> Located:
    """Points at rising `distances` (paths, samples), the first 0, from nodes. Only `usable` cells are entered."""
    directions, distances = np.ascontiguousarray(directions), np.ascontiguousarray(distances)
    cells, natural = np.full(distances.shape, -1, np.int64), np.zeros((*distances.shape, 3))
    located = Located(cells, natural, np.full(len(nodes), np.inf), np.zeros((len(nodes), 3)))
    terms = np.empty((27 + 1, 3), order="F")  # By columns, so that the processor loads four terms at once.
    _follow(mesh, usable, nodes, directions, distances, last_figure(mesh.points[nodes]), terms, located)
    return located


@inner
def _load(mesh: Topology, cell: int, origin: Vector, terms: Array) -> None:
    """Put the cell's position into `terms`: row 9i + 3j + k multiplies r^i s^j t^k, and the last names the cell."""
    if terms[-1, 0] != cell:
        kind, first = mesh.kinds[cell], mesh.offsets[cell]
        terms[-1, 0] = cell
        for term in range(27):
            terms[term, 0] = terms[term, 1] = terms[term, 2] = 0.0
        for index in range(mesh.offsets[cell + 1] - first):
            x, y, z = add(row(mesh.points, mesh.connectivity[first + index]), -1.0, origin)
            for term in range(27):
                factor = POLYNOMIALS[kind, index, term]
                terms[term, 0] += factor * x
                terms[term, 1] += factor * y
                terms[term, 2] += factor * z


@inner
def _parabola(constant: Vector, linear: Vector, square: Vector, x: float) -> tuple[Vector, Vector]:
    """Its value and slope."""
    inner = add(linear, x, square)
    return add(constant, x, inner), add(inner, x, square)


@inner
def _surface(terms: Array, first: int, s: float, t: float) -> tuple[Vector, Vector, Vector]:
    """The value of nine terms, and its slopes with s and t."""
    a, slope_a = _parabola(row(terms, first), row(terms, first + 1), row(terms, first + 2), t)
    b, slope_b = _parabola(row(terms, first + 3), row(terms, first + 4), row(terms, first + 5), t)
    c, slope_c = _parabola(row(terms, first + 6), row(terms, first + 7), row(terms, first + 8), t)
    value, with_s = _parabola(a, b, c, s)
    return value, with_s, _parabola(slope_a, slope_b, slope_c, s)[0]


@inner
def _beyond(kind: int, face: int, natural: Vector) -> float:
    normal = PLANES[kind, face, 0], PLANES[kind, face, 1], PLANES[kind, face, 2]
    return dot(normal, natural) - PLANES[kind, face, 3]


@inner
def _mapping(terms: Array, kind: int, natural: Vector) -> tuple[Vector, Matrix]:
    """The position, and the gradients of the natural coordinates there."""
    r, s, t = natural
    one, two, three = _surface(terms, 0, s, t), _surface(terms, 9, s, t), _surface(terms, 18, s, t)
    point, a = _parabola(one[0], two[0], three[0], r)
    b, c = _parabola(one[1], two[1], three[1], r)[0], _parabola(one[2], two[2], three[2], r)[0]
    return point, duals(a, b, c, DIMENSION[kind])


@inner
def _solve(terms: Array, kind: int, target: Vector, natural: Vector) -> tuple[Vector, float, int]:
    """By Newton's method: the target's natural coordinates, how far outside the cell, and across which face."""
    excess, side = np.inf, 0
    for _ in range(20):
        point, (along_r, along_s, along_t) = _mapping(terms, kind, natural)
        miss = add(target, -1.0, point)
        step = dot(along_r, miss), dot(along_s, miss), dot(along_t, miss)
        size = dot(step, step)
        if not size < np.inf:
            break
        natural = add(natural, 1.0 if size < 1 else 1 / np.sqrt(size), step)
        excess = -np.inf
        for face in range(SIDES[kind]):
            beyond = _beyond(kind, face, natural)
            if beyond > excess:
                excess, side = beyond, face
        if size < 1e-9 or (excess > 0.1 and size < 0.04 * excess * excess):
            return natural, excess, side
        if excess > 2:
            break
    return natural, np.inf, side


@inner
def _is_near(mesh: Topology, cell: int, point: Vector) -> bool:
    """Whether the point is in the box round the cell's nodes, widened for its curvature."""
    for axis in range(3):
        low, high = np.inf, -np.inf
        for node in mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]:
            low, high = min(low, mesh.points[node, axis]), max(high, mesh.points[node, axis])
        if high > low and abs(2 * point[axis] - low - high) > 1.3 * (high - low):
            return False
    return True


@inner
def _find(
    mesh: Topology, usable: Array, cell: int, natural: Vector, origin: Vector, target: Vector, terms: Array
) -> tuple[int, Vector, float, int]:
    """The cell near `cell` that holds the target best, and what `_solve` says of it."""
    best, found, least, face = cell, natural, np.inf, 0
    trial, previous = cell, -1
    for _ in range(_MOST_HOPS):
        _load(mesh, trial, origin, terms)
        kind = mesh.kinds[trial]
        natural, excess, side = _solve(terms, kind, target, natural)
        if excess < least:
            best, found, least, face = trial, natural, excess, side
        onward, most = -1, _INSIDE
        for index in range(SIDES[kind]):
            other, beyond = mesh.neighbours[trial, index], _beyond(kind, index, natural)
            if other >= 0 and beyond > most and usable[other]:
                onward, most = other, beyond
        if onward < 0 and excess <= _GRAZING:
            return trial, natural, excess, side
        if onward < 0 or onward == previous:
            break
        trial, previous, natural = onward, trial, row(CENTRE, mesh.kinds[onward])
    first = mesh.offsets[best]
    for node in mesh.connectivity[first : first + CORNERS[mesh.kinds[best]]]:  # Round a corner of the surface.
        for trial in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            if least > _INSIDE and usable[trial] and _is_near(mesh, trial, add(origin, 1.0, target)):
                _load(mesh, trial, origin, terms)
                natural, excess, side = _solve(terms, mesh.kinds[trial], target, row(CENTRE, mesh.kinds[trial]))
                if excess < least:
                    best, found, least, face = trial, natural, excess, side
    return best, found, least, face


@inner
def _thickness(mesh: Topology, cell: int, side: int, origin: Vector, terms: Array) -> float:
    """The distance that a unit of natural coordinate spans across a side of the cell."""
    _load(mesh, cell, origin, terms)
    kind = mesh.kinds[cell]
    gradient = face_normal(_mapping(terms, kind, row(CENTRE, kind))[1], kind, side)
    return 1 / np.sqrt(dot(gradient, gradient))


@inner
def _exit(
    terms: Array, kind: int, natural: Vector, direction: Vector, inside: float, outside: float
) -> tuple[float, float]:
    """Where a path crosses a cell's face, and where it has passed all that is tolerated beyond."""
    zero, step, excess = (0.0, 0.0, 0.0), 1e-4 * (outside - inside), 0.0
    for _ in range(16):
        middle = (inside + outside) / 2
        found, beyond, _ = _solve(terms, kind, add(zero, middle, direction), natural)
        if beyond <= _GRAZING:
            inside, natural, excess = middle, found, beyond
        else:
            outside = middle
    further = _solve(terms, kind, add(zero, inside + step, direction), natural)[1]
    return max(inside - excess * step / (further - excess), 0.0) if 0 < excess < further else inside, outside


@inner
def _wall(mesh: Topology, usable: Array, cell: int, origin: Vector, target: Vector, terms: Array) -> Vector:
    """The outward unit normal of the face of the body that a target lies just beyond."""
    for _ in range(_MOST_HOPS):
        _load(mesh, cell, origin, terms)
        kind = mesh.kinds[cell]
        natural, _, side = _solve(terms, kind, target, row(CENTRE, kind))
        cell = mesh.neighbours[cell, side]
        if cell < 0 or not usable[cell]:
            break
    wall = face_normal(_mapping(terms, kind, natural)[1], kind, side)
    return add((0.0, 0.0, 0.0), 1 / np.sqrt(dot(wall, wall)), wall)


@filling
def _follow(
    mesh: Topology,
    usable: Array,
    nodes: Array,
    directions: Array,
    distances: Array,
    rounding: Array,
    terms: Array,
    located: Located,
) -> None:
    """`rounding` may have moved a face past a point or, beside the node, folded the cells. Neither ends a path."""
    (cells, naturals, reach, walls), zero = located, (0.0, 0.0, 0.0)
    for path, node in enumerate(nodes):
        origin, direction, cell = row(mesh.points, node), row(directions, path), -1
        for trial in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            cell = trial if usable[trial] else cell
        if cell < 0:
            reach[path] = 0.0
            continue
        terms[-1, 0] = -1
        natural, rate, gone = row(CENTRE, mesh.kinds[cell]), zero, 0.0  # `rate` is of the first with distance.
        for sample in range(1, distances.shape[1]):
            goal = distances[path, sample]
            stride, inside = goal, True
            while gone < goal and reach[path] == np.inf:
                ahead = min(gone + stride, goal)
                target = add(zero, ahead, direction)
                if terms[-1, 0] != cell:
                    _load(mesh, cell, origin, terms)
                found, excess, side = _solve(terms, mesh.kinds[cell], target, add(natural, ahead - gone, rate))
                trial = cell
                if excess > _INSIDE:
                    trial, found, excess, side = _find(mesh, usable, cell, natural, origin, target, terms)
                inside = excess <= _GRAZING or (
                    excess < 1 and excess * _thickness(mesh, trial, side, origin, terms) <= 1.5 * rounding[path]
                )
                if inside:
                    rate = add(zero, (trial == cell and gone > 0) / (ahead - gone), add(found, -1.0, natural))
                    cell, natural, gone = trial, found, ahead
                elif ahead < 2 * rounding[path]:
                    gone, rate = ahead, zero
                elif (trial == cell and excess < 0.5 and mesh.neighbours[cell, side] < 0) or ahead - gone < 1e-4 * goal:
                    _load(mesh, cell, origin, terms)
                    reach[path], ahead = _exit(terms, mesh.kinds[cell], natural, direction, gone, ahead)
                    wall = _wall(mesh, usable, cell, origin, add(zero, ahead, direction), terms)
                    walls[path, 0], walls[path, 1], walls[path, 2] = wall
                else:
                    stride = (ahead - gone) / 2
            if gone < goal or goal <= 0:
                break
            cells[path, sample] = cell if inside else -1
            naturals[path, sample, 0], naturals[path, sample, 1], naturals[path, sample, 2] = natural
        cells[path, 0] = cells[path, 1]
