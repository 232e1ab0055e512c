"""Nodes within a notch's averaging length belong to it. Each goes to the worst root whose path reaches it."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.core.parallel import Workers
from fe_fatigue.geometry.cell_mapping import add, dot, row

_GUARD = 1.1  # A node whose equivalent passes the highest on a root's path by more than this is not part of its field.
_LEAF = 16
_REGIONS = 8
_INDEX_BITS = 30


class Roots(NamedTuple):
    """Surface nodes that have a path, the shortest life first."""

    nodes: Array
    direction: Array
    normal: Array
    length: Array
    spacing: Array
    peak: Array
    sharpness: Array

    def take(self, rows: Array) -> "Roots":
        return Roots(*(part[rows] for part in self))


def inner_owners(points: Array, roots: Roots, nodes: Array, equivalent: Array, workers: Workers) -> Array:
    """For nodes inside the body or on a cut face, the row of `roots` that owns each; -1 for none."""
    return _owners(points, roots, nodes, equivalent, np.zeros((0, 3)), np.zeros(0), workers)


def side_owners(points: Array, roots: Roots, equivalent: Array, workers: Workers) -> Array:
    """The same for the roots themselves. One is on a side face if it lies square to a much sharper wall.

    That wall may be the idle end of a fillet, or a side face itself. So the owner is then sought among all the sharper
    roots that are not on one, however they face.
    """
    sharp = roots.sharpness * roots.length > 0.005
    walls = roots.take(np.flatnonzero(sharp))
    aside = _owners(points, walls, roots.nodes, equivalent, roots.normal, roots.sharpness, workers)
    notches, rows = np.flatnonzero(sharp & (aside < 0)), np.flatnonzero(aside >= 0)
    sides, owners = roots.take(rows), np.full(len(aside), -1)
    walls = roots.take(notches)
    found = _owners(points, walls, sides.nodes, equivalent[rows], 0 * sides.normal, sides.sharpness, workers)
    owners[rows] = np.append(notches, -1)[found]
    return owners


def _owners(
    points: Array, roots: Roots, nodes: Array, equivalent: Array, normals: Array, sharpness: Array, workers: Workers
) -> Array:
    owners = np.full(len(nodes), -1)
    if len(nodes) and len(roots.nodes):
        order = np.sort(_morton(points, nodes)) & (2**_INDEX_BITS - 1)
        regions = np.array_split(order, min(_REGIONS, len(order)))
        workers.here(
            lambda region: _sweep(points, roots, nodes, region, equivalent, normals, sharpness, owners), regions
        )
    return owners


@compiled
def _morton(points: Array, nodes: Array) -> Array:
    """Numbers that are close for nodes that are close, with each node's place in the list in their lowest bits."""
    low, high = np.full(3, np.inf), np.full(3, -np.inf)
    for node in nodes:
        for axis in range(3):
            low[axis], high[axis] = min(low[axis], points[node, axis]), max(high[axis], points[node, axis])
    scale = 2047 / max(high[0] - low[0], high[1] - low[1], high[2] - low[2], 1e-300)
    keys = np.arange(len(nodes))
    for index, node in enumerate(nodes):
        for axis in range(3):
            bits = int((points[node, axis] - low[axis]) * scale)
            bits = (bits | bits << 16) & 0x0000FF0000FF
            bits = (bits | bits << 8) & 0x00F00F00F00F
            bits = (bits | bits << 4) & 0x0C30C30C30C3
            keys[index] |= ((bits | bits << 2) & 0x249249249249) << (_INDEX_BITS + axis)
    return keys


@compiled
def _sweep(
    every: Array,
    roots: Roots,
    nodes: Array,
    order: Array,
    equivalent: Array,
    normals: Array,
    sharpness: Array,
    owners: Array,
) -> None:
    """Fills in `owners` at the places in `order`.

    It searches a binary tree of boxes, in which node k has the children 2k and 2k + 1, for points not yet taken.
    """
    points, leaves = np.empty((len(order), 3)), 1
    while leaves * _LEAF < len(points):
        leaves *= 2
    low, high = np.full((2 * leaves, 3), np.inf), np.full((2 * leaves, 3), -np.inf)
    left = np.zeros(2 * leaves, np.int64)
    for index in range(len(points)):
        box = leaves + index // _LEAF
        left[box] += 1
        for axis in range(3):
            points[index, axis] = every[nodes[order[index]], axis]
            low[box, axis], high[box, axis] = (
                min(low[box, axis], points[index, axis]),
                max(high[box, axis], points[index, axis]),
            )
    for box in range(leaves - 1, 0, -1):
        left[box] = left[2 * box] + left[2 * box + 1]
        for axis in range(3):
            low[box, axis] = min(low[2 * box, axis], low[2 * box + 1, axis])
            high[box, axis] = max(high[2 * box, axis], high[2 * box + 1, axis])
    stack = np.empty(64, np.int64)
    for root in range(len(roots.nodes)):
        origin, direction, length = (
            row(every, roots.nodes[root]),
            row(roots.direction, root),
            roots.length[root] * (1 + 1e-6),
        )
        aside = 0.55 * roots.spacing[root]  # Paths are a face apart, so each answers for a tube that wide.
        stack[0], depth = 1, int(length > 0)
        while depth:
            depth -= 1
            box, gap = stack[depth], 0.0
            for axis in range(3):
                gap += max(low[box, axis] - origin[axis], origin[axis] - high[box, axis], 0.0) ** 2
            if left[box] == 0 or gap > length * length + aside * aside:
                continue
            if box < leaves:
                stack[depth], stack[depth + 1], depth = 2 * box, 2 * box + 1, depth + 2
                continue
            for index in range((box - leaves) * _LEAF, min((box - leaves + 1) * _LEAF, len(points))):
                place = order[index]
                if owners[place] >= 0 or equivalent[place] > _GUARD * roots.peak[root]:
                    continue
                offset = add(row(points, index), -1.0, origin)
                along, square = dot(offset, direction), dot(offset, offset)
                shallow = 1e-3 * length < along <= length and abs(dot(offset, row(roots.normal, root))) <= length
                near = square <= length * length or (shallow and square - along * along <= aside * aside)
                if near and len(normals):
                    square_to = abs(dot(row(normals, place), row(roots.normal, root))) < 0.55
                    near = square_to and 2 * sharpness[place] <= roots.sharpness[root]
                if near:
                    owners[place], above = root, box
                    while above:
                        left[above] -= 1
                        above //= 2
