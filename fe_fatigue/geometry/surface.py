"""The surface of a mesh, as walls.

The faces round a surface node fall into one or more walls, which meet at convex edges. A node in the middle of a face
of the part has one wall; on a hole's rim it has two, the bore and the plate's face. A concave edge parts no walls, so
the two flanks of a sharp notch are one wall, whose normal is the notch's bisector.

A wall is concave if the surface curves or folds outward from it. It is a section if it is not concave and carries most
of the stress as traction, as a plane of symmetry does where it cuts across the load.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner
from fe_fatigue.geometry.cell_mapping import (
    AT_FACES,
    AT_NODES,
    CORNERS,
    DIMENSION,
    FACES,
    Matrix,
    Vector,
    add,
    cross,
    dot,
    duals_at,
    face_normal,
    row,
)
from fe_fatigue.geometry.rounding import BLURRED, last_figure
from fe_fatigue.geometry.topology import BOUNDARY, Topology, root_of

_SMOOTH = float(np.cos(np.radians(25)))  # Faces that meet at less than this angle are one smooth piece.
_HALF_A_FACET = float(np.sin(np.radians(12.5)))
_PINCHED = 0.1  # Of a cell's Jacobian: where it is less, the tangents at a node are mostly rounding.
_SECTION = 0.5  # Of the stress: the traction on a section.


class Surface(NamedTuple):
    """One row for each wall at each surface node, in the order of the nodes."""

    node: Array
    inward: Array  # The unit normal.
    concave: Array
    folded: Array  # Concave with a sharp edge, so that the normal is a bisector.
    rough: Array  # Its faces are so small that rounding their coordinates may have turned them.
    spacing: Array  # From the corners of its faces to their middles.
    traction: Array  # Over the stress, on the wall's least loaded face.
    plane: Array  # The unit normal of a plane model; zero in a solid.

    @property
    def free(self) -> Array:
        return self.concave | (self.traction < _SECTION)

    def free_walls(self, nodes: Array) -> tuple[Array, Array]:
        """The free walls at these nodes, and for each the position of its node among them."""
        first, end = np.searchsorted(self.node, nodes), np.searchsorted(self.node, nodes, "right")
        place = np.repeat(np.arange(len(nodes)), end - first)
        walls = np.arange(len(place)) + (end - np.cumsum(end - first))[place]
        free = self.concave[walls] | (self.traction[walls] < _SECTION)
        return walls[free], place[free]


class _Corners(NamedTuple):
    """One row for each node of each boundary face."""

    face: Array
    node: Array
    outward: Array  # The face's unit normal there.
    to_middle: Array  # From the node to the middle of the face.
    angle: Array  # That the face takes up at the node.
    plane: Array

    def take(self, rows: Array) -> "_Corners":
        return _Corners(*(each[rows] for each in self))


def find_surface(mesh: Topology, usable: Array, states: Array, envelope: Array, intensity: Array) -> Surface:
    """`intensity` is the nodal norm of the `states`, with each step weighted by its `envelope`."""
    cells, sides = (np.ascontiguousarray(each) for each in np.nonzero((mesh.neighbours == BOUNDARY) & usable[:, None]))
    faces = _face_nodes(mesh, cells, sides)
    corners = _corners(mesh, cells, sides)
    wall, first = _walls(corners)

    inward = -unit(_sums(wall, corners.outward * corners.angle[:, None]))
    for tip in np.flatnonzero(~inward.any(axis=1)):
        inward[tip] = _ahead_of_crack(mesh.points, faces, corners.take(wall == tip))
    outward = -inward[wall]

    # A face is concave as a whole if any of its nodes finds it so. A node on a plane of symmetry has only one face.
    rounding = last_figure(mesh.points[corners.node])
    concave_faces = np.zeros(len(faces), bool)
    _mark_rising(mesh.points, faces, corners.face, corners.node, outward, rounding, concave_faces)
    concave = np.bincount(wall, concave_faces[corners.face]) > 0
    sharp = np.bincount(wall, (corners.outward * outward).sum(axis=1) < np.cos(np.radians(20))) > 0

    # The least traction on a face, over the most stress: a singular tip leaves a large traction at its own node.
    least, most, traction = np.full(len(faces), np.inf), np.zeros(len(faces)), np.full(len(first), np.inf)
    np.minimum.at(least, corners.face, _tractions(states, envelope, corners.node, corners.outward))
    np.maximum.at(most, corners.face, intensity[corners.node])
    np.minimum.at(traction, wall, np.nan_to_num(least / most)[corners.face])

    radii = np.zeros(len(faces))
    np.maximum.at(radii, corners.face, np.linalg.norm(corners.to_middle, axis=1))
    node, spacing = corners.node[first], np.bincount(wall, radii[corners.face]) / np.bincount(wall)
    rough = spacing < BLURRED * rounding[first]
    surface = Surface(node, inward, concave, concave & sharp & ~rough, rough, spacing, traction, corners.plane[first])
    _mirror(surface)
    return surface


def _mirror(surface: Surface) -> None:
    """A curved wall that meets a section almost squarely has lost its other half. Its normal lies in the section."""
    sections = np.flatnonzero(~surface.free)
    walls, place = surface.free_walls(surface.node[sections])
    across = surface.inward[sections[place]]
    tilt = (surface.inward[walls] * across).sum(axis=1, keepdims=True)
    halved = surface.concave[walls] & (np.abs(tilt[:, 0]) < _HALF_A_FACET)
    surface.inward[walls[halved]] = unit(surface.inward[walls] - tilt * across)[halved]


def unit(vectors: Array) -> Array:
    """Unit vectors along the last axis; zero for those that are too short, or not finite, to have a direction."""
    length = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    return np.where((length > 1e-6) & (length < np.inf), vectors / length, 0.0)


def _sums(groups: Array, vectors: Array) -> Array:
    return np.stack([np.bincount(groups, column) for column in vectors.T], axis=1)


def _face_nodes(mesh: Topology, cells: Array, sides: Array) -> Array:
    """Each face's nodes, followed by -1."""
    local = FACES[mesh.kinds[cells], sides]
    return np.where(local >= 0, mesh.connectivity[mesh.offsets[cells, None] + local], -1)


def _ahead_of_crack(points: Array, faces: Array, corners: _Corners) -> Array:
    """Where the flanks' normals cancel: away from the flanks, and square to the front that they share."""
    ahead, upper = -corners.angle @ unit(corners.to_middle), corners.outward @ corners.outward[0] > 0
    front = np.intersect1d(faces[corners.face[upper]], faces[corners.face[~upper]])
    along = np.linalg.svd(points[front[front >= 0]] - points[corners.node[0]])[2][0] * (np.sum(front >= 0) > 1)
    return unit(ahead - (ahead @ along) * along)


def _corners(mesh: Topology, cells: Array, sides: Array) -> _Corners:
    """In the order of the nodes. A face with no area has no normal, and is left out."""
    face, slot = np.nonzero(FACES[mesh.kinds[cells], sides] >= 0)
    local = FACES[mesh.kinds[cells[face]], sides[face], slot]
    node = mesh.connectivity[mesh.offsets[cells[face]] + local]
    by_node = np.argsort(node, kind="stable")
    face, local, node = face[by_node], local[by_node], node[by_node]
    (outward, to_middle, plane), angle = np.empty((3, len(face), 3)), np.ones(len(face))
    _measure(mesh, cells[face], sides[face], local, outward, to_middle, plane, angle)
    outward, plane = (np.nan_to_num(each / np.linalg.norm(each, axis=1, keepdims=True)) for each in (outward, plane))
    corners, sound = _Corners(face, node, outward, to_middle, angle, plane), outward.any(axis=1)
    return corners if sound.all() else corners.take(sound)


@inner
def _duals_on_face(mesh: Topology, cell: int, side: int, local: int) -> Matrix:
    """At the node; or at the face's middle where the cell is pinched, as a quarter-point or collapsed one is."""
    kind, nodes = mesh.kinds[cell], mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]
    at_node = duals_at(mesh.points, nodes, kind, AT_NODES[kind, local])
    at_middle = duals_at(mesh.points, nodes, kind, AT_FACES[kind, side])
    across, across_middle = cross(at_node[0], at_node[1]), cross(at_middle[0], at_middle[1])
    if DIMENSION[kind] == 2:
        jacobian_ratio = dot(across_middle, across_middle) / dot(across, across_middle)
    else:
        jacobian_ratio = dot(across_middle, at_middle[2]) / dot(across, at_node[2])
    return at_node if jacobian_ratio > _PINCHED else at_middle


@filling
def _measure(
    mesh: Topology,
    cells: Array,
    sides: Array,
    locals_: Array,
    normals: Array,
    middles: Array,
    planes: Array,
    angles: Array,
) -> None:
    """At a node of each cell's face: its normal, the way to its middle, a plane cell's normal, and its angle there."""
    zero = (0.0, 0.0, 0.0)
    for index, cell in enumerate(cells):
        kind, first, face = mesh.kinds[cell], mesh.offsets[cell], FACES[mesh.kinds[cell], sides[index]]
        duals = _duals_on_face(mesh, cell, sides[index], locals_[index])
        normal, plane = face_normal(duals, kind, sides[index]), cross(duals[0], duals[1])
        origin, total, cosine, corners = row(mesh.points, mesh.connectivity[first + locals_[index]]), zero, 1.0, 0
        while 0 <= face[corners] < CORNERS[kind]:
            a = add(row(mesh.points, mesh.connectivity[first + face[corners]]), -1.0, origin)
            for earlier in range(corners):  # The face's angle is the widest between two of its corners.
                b = add(row(mesh.points, mesh.connectivity[first + face[earlier]]), -1.0, origin)
                if dot(a, a) * dot(b, b) > 0:
                    cosine = min(cosine, dot(a, b) / np.sqrt(dot(a, a) * dot(b, b)))
            total, corners = add(total, 1.0, a), corners + 1
        if DIMENSION[kind] == 3:
            angles[index], plane = np.arccos(max(cosine, -1.0)), zero
        for axis in range(3):
            normals[index, axis], middles[index, axis], planes[index, axis] = (
                normal[axis],
                total[axis] / corners,
                plane[axis],
            )


@inner
def _slope(outward: Vector, other: Vector, along_other: Vector) -> float:
    """The sine of the angle at which another face rises above this one, seen along the line where their planes meet."""
    edge, square = cross(outward, other), dot(along_other, along_other)
    if dot(edge, edge) > 1e-2:
        square = max(square - dot(along_other, edge) ** 2 / dot(edge, edge), 1e-12 * square)
    return dot(outward, along_other) / np.sqrt(square)


def _walls(corners: _Corners) -> tuple[Array, Array]:
    """The wall that each row belongs to, and one row of each wall."""
    leaders = np.arange(len(corners.node))
    _join_into_walls(corners.node, corners.outward, corners.to_middle, leaders)
    leads = leaders == np.arange(len(leaders))
    return (np.cumsum(leads) - 1)[leaders], np.flatnonzero(leads)


@filling
def _join_into_walls(nodes: Array, outward: Array, to_middle: Array, parents: Array) -> None:
    """`parents` starts with each row on its own, and ends with the row that leads its wall."""
    start = 0
    for a in range(len(parents)):
        start = start if nodes[a] == nodes[start] else a
        for b in range(start, a):
            one, two = row(outward, a), row(outward, b)
            to_one, to_two = row(to_middle, a), row(to_middle, b)
            fold = min(_slope(one, two, to_two), _slope(two, one, to_one))
            crack = dot(one, two) < -0.99 and fold > -1e-3
            if dot(one, two) > _SMOOTH or fold > 0.05 or crack:
                parents[root_of(parents, a)] = root_of(parents, b)
    for a in range(len(parents)):
        parents[a] = root_of(parents, a)


@filling
def _mark_rising(
    points: Array, faces: Array, face: Array, node: Array, outward: Array, rounding: Array, rises: Array
) -> None:
    """Marks each row's face that rises above the tangent plane at its node, by more than rounding could lift it."""
    for index in range(len(face)):
        origin = row(points, node[index])
        for other in faces[face[index]]:
            if other >= 0:
                chord = add(row(points, other), -1.0, origin)
                noise = 2 * rounding[index] + 1e-3 * np.sqrt(dot(chord, chord))
                rises[face[index]] |= dot(chord, row(outward, index)) > noise


def _tractions(states: Array, envelope: Array, nodes: Array, outward: Array) -> Array:
    squares = np.zeros(len(nodes))
    _add_squared_tractions(states, envelope, nodes, outward, squares)
    return np.sqrt(squares)


@filling
def _add_squared_tractions(states: Array, envelope: Array, nodes: Array, outward: Array, squares: Array) -> None:
    for index, node in enumerate(nodes):
        x, y, z = row(outward, index)
        for step, weight in enumerate(envelope):
            xx, yy, zz = states[node, step, 0], states[node, step, 1], states[node, step, 2]
            xy, yz, xz = states[node, step, 3], states[node, step, 4], states[node, step, 5]
            pull = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
            squares[index] += weight * weight * dot(pull, pull)
