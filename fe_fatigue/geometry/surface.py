"""The surface of a mesh. At a node it is one or more walls: smooth pieces that meet at convex edges."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.geometry.cell_mapping import FACES, add, dot, duals_at_node, face_normal, row
from fe_fatigue.geometry.sampling import gradients
from fe_fatigue.geometry.topology import BOUNDARY, Topology, root_of
from fe_fatigue.model.tensors import to_matrix

MOST_WALLS = 4
_SMOOTH = float(np.cos(np.radians(25)))
_FLAT, _ROUGHEST = np.radians([1, 15])
_ROUNDING = 1e-4  # Times a face's coordinates over its size: the radians by which six figures can tilt it.
_BENT = 0.01  # Radians across one face.
_CUT_TRACTION = 0.3  # Of the stress, over the whole face.
_CUT_NODES = 0.25  # The share of its nodes that must carry as much.
_CUT_GRADIENT = 0.7  # The share of the stress gradient that may be normal to it. On a plane of symmetry none is.


class Surface(NamedTuple):
    """Rows are surface nodes, columns their walls. Where a node has fewer, the rest are zero."""

    nodes: Array
    inward: Array  # (nodes, walls, 3) unit normals
    present: Array
    cut: Array  # A plane that carries traction: where the model was cut from the part, or is loaded.
    hollowness: Array  # The greatest concave curvature; 0 on a plain wall, which is flat or convex.
    traction: Array  # Over the stress, on the wall's whole face of the part.
    spacing: Array  # (nodes,): the distance to the farthest node of a face that it is on.


def find_surface(mesh: Topology, usable: Array, states: Array, envelope: Array, intensity: Array) -> Surface:
    """`intensity` is the nodal norm of the `states`, each step weighted by its `envelope`."""
    cells, sides = np.nonzero((mesh.neighbours == BOUNDARY) & usable[:, None])
    faces, nodes, normals, offsets = _corners(mesh, cells.copy(), sides.copy())
    order = np.argsort(nodes, kind="stable")
    faces, nodes, normals, offsets = faces[order], nodes[order], normals[order], offsets[order]
    surface, starts, place = np.unique(nodes, return_index=True, return_inverse=True)
    walls, patches = _group(np.append(starts, len(nodes)), faces, normals, offsets, len(cells))
    slot = place * MOST_WALLS + np.minimum(walls, MOST_WALLS - 1)
    slots = len(surface) * MOST_WALLS
    inward = -unit(_sums(slot, normals, slots))
    lost = ~inward[slot].any(axis=1)  # At the tip of a crack the normals cancel: go straight ahead.
    if lost.any():
        inward -= unit(_sums(slot[lost], unit(offsets[lost]), slots))
    bend, far = _bends(mesh, cells[faces], sides[faces], nodes, -inward[slot])
    patch, flat = patches[faces], np.ones(len(cells), bool)
    tilt = np.minimum(_FLAT + _ROUNDING * np.linalg.norm(mesh.points[surface], axis=1)[place] / far, _ROUGHEST)
    flat[patch[(normals * unit(_sums(patch, normals, len(cells)))[patch]).sum(axis=1) < np.cos(tilt)]] = False

    spacing = _highest(place, far, len(surface))
    hollowness = _highest(slot, _highest(faces, bend, len(cells))[faces] * ~flat[patch], slots)
    hollowness *= hollowness * np.repeat(spacing, MOST_WALLS) > _BENT

    wall_slot, first = np.unique(slot, return_index=True)
    wall_patch, wall_place, normal = patch[first], place[first], inward[wall_slot]
    level, slope = (
        intensity[surface][wall_place],
        gradients(mesh, usable, intensity[:, None], surface)[wall_place, :, 0],
    )
    pull = sum(
        (np.einsum("nij,nj->ni", to_matrix(weight * states[surface[wall_place], step, :6]), normal) ** 2).sum(axis=1)
        for step, weight in enumerate(envelope)
    )
    noise = (1e-3 * level / spacing[wall_place]) ** 2
    parts = np.stack([pull, level**2, (slope * normal).sum(axis=1) ** 2, (slope**2).sum(axis=1) + noise], axis=1)
    totals = _sums(wall_patch, parts, len(cells)).T
    # The traction left at a sharp tip can outweigh all the rest of a free face, so its nodes are counted as well.
    pulled, stressed = _sums(wall_patch, np.stack([pull > (_CUT_TRACTION * level) ** 2, level > 0], 1), len(cells)).T
    traction = np.nan_to_num(np.sqrt(totals[0] / totals[1]))
    cut = flat & (traction > _CUT_TRACTION) & (totals[2] < _CUT_GRADIENT**2 * totals[3])
    cut &= pulled > _CUT_NODES * stressed

    def by_wall(values: Array) -> Array:
        table = np.zeros(slots, values.dtype)
        table[wall_slot] = values[wall_patch]
        return table.reshape(-1, MOST_WALLS)

    return Surface(
        surface,
        inward.reshape(-1, MOST_WALLS, 3),
        by_wall(np.ones(len(cells), bool)),
        by_wall(cut),
        hollowness.reshape(-1, MOST_WALLS),
        by_wall(traction),
        spacing,
    )


def unit(vectors: Array) -> Array:
    """Unit vectors along the last axis; zero for those that are too short, or not finite, to have a direction."""
    length = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    return np.where((length > 1e-6) & (length < np.inf), vectors / length, 0.0)


def _sums(groups: Array, values: Array, count: int) -> Array:
    return np.stack([np.bincount(groups, column, count) for column in values.T], axis=1)


def _highest(groups: Array, values: Array, count: int) -> Array:
    highest = np.zeros(count)
    np.maximum.at(highest, groups, values)
    return highest


@compiled
def _corners(mesh: Topology, cells: Array, sides: Array) -> tuple[Array, Array, Array, Array]:
    """For each node of each face: the face, the node, the outward normal there, and the way to the face's middle."""
    faces, nodes = np.empty(9 * len(cells), np.int64), np.empty(9 * len(cells), np.int64)
    normals, offsets = np.empty((9 * len(cells), 3)), np.empty((9 * len(cells), 3))
    used, zero = 0, (0.0, 0.0, 0.0)
    for face, cell in enumerate(cells):
        kind, first, side = mesh.kinds[cell], mesh.offsets[cell], sides[face]
        count, middle = 0, zero
        while FACES[kind, side, count] >= 0:
            middle = add(middle, 1.0, row(mesh.points, mesh.connectivity[first + FACES[kind, side, count]]))
            count += 1
        for local in FACES[kind, side, :count]:
            duals = duals_at_node(mesh.points, mesh.connectivity, first, mesh.offsets[cell + 1] - first, kind, local)
            normal = face_normal(duals, kind, side)
            length = np.sqrt(dot(normal, normal))
            if 0 < length < np.inf:
                faces[used], nodes[used] = face, mesh.connectivity[first + local]
                for axis in range(3):
                    normals[used, axis] = normal[axis] / length
                    offsets[used, axis] = middle[axis] / count - mesh.points[nodes[used], axis]
                used += 1
    return faces[:used], nodes[:used], normals[:used], offsets[:used]


@compiled
def _group(starts: Array, faces: Array, normals: Array, offsets: Array, count: int) -> tuple[Array, Array]:
    """Number the walls at each node, and the patches of faces that they join. A concave edge parts no walls."""
    parents, patches, walls = np.arange(len(faces)), np.arange(count), np.empty(len(faces), np.int64)
    for node in range(len(starts) - 1):
        for a in range(starts[node], starts[node + 1]):
            for b in range(starts[node], a):
                one, two, to_one, to_two = row(normals, a), row(normals, b), row(offsets, a), row(offsets, b)
                rises = min(
                    dot(one, to_two) / np.sqrt(dot(to_two, to_two)), dot(two, to_one) / np.sqrt(dot(to_one, to_one))
                )
                if dot(one, two) > _SMOOTH or (dot(one, two) < -0.99 and rises > -1e-3) or rises > 0.05:
                    parents[root_of(parents, a)] = root_of(parents, b)
                    patches[root_of(patches, faces[a])] = root_of(patches, faces[b])
        number = 0
        for a in range(starts[node], starts[node + 1]):
            if parents[a] == a:
                walls[a], number = number, number + 1
        for a in range(starts[node], starts[node + 1]):
            walls[a] = walls[root_of(parents, a)]
    for face in range(count):
        patches[face] = root_of(patches, face)
    return walls, patches


@compiled
def _bends(mesh: Topology, cells: Array, sides: Array, nodes: Array, outward: Array) -> tuple[Array, Array]:
    """For a node of a face: the tightest concave circle to another of its nodes, and the distance to the farthest."""
    bends, far = np.zeros(len(nodes)), np.zeros(len(nodes))
    for index, cell in enumerate(cells):
        for local in FACES[mesh.kinds[cell], sides[index]]:
            if local >= 0:
                chord = add(
                    row(mesh.points, mesh.connectivity[mesh.offsets[cell] + local]),
                    -1.0,
                    row(mesh.points, nodes[index]),
                )
                square = dot(chord, chord)
                if square > 0:
                    bends[index] = max(bends[index], 2 * dot(chord, row(outward, index)) / square)
                    far[index] = max(far[index], np.sqrt(square))
    return bends, far
