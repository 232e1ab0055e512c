"""Which cells meet at each node and at each face."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, inner
from fe_fatigue.geometry.cell_mapping import CORNERS, DIMENSION, FACES, SIDES
from fe_fatigue.model.mesh import Mesh

BOUNDARY, COLLAPSED = -1, -2  # In place of a neighbour.


class Topology(NamedTuple):
    """A mesh as compiled code takes it."""

    points: Array
    kinds: Array
    offsets: Array
    connectivity: Array
    starts: Array  # (nodes + 1,), into `cells`
    cells: Array  # The cells at each node.
    neighbours: Array  # (cells, 6): the cell across each face.


def topology(mesh: Mesh) -> Topology:
    points, kinds, offsets, connectivity = (
        np.require(array, dtype, ["C", "W"])
        for array, dtype in (
            (mesh.points, float),
            (mesh.cell_types, np.uint8),
            (mesh.offsets, np.int64),
            (mesh.connectivity, np.int64),
        )
    )
    starts, cells = _cells_at_nodes(len(points), offsets, connectivity)
    neighbours = _neighbours(len(points), kinds, offsets, connectivity)
    return Topology(points, kinds, offsets, connectivity, starts, cells, neighbours)


@compiled
def _cells_at_nodes(nodes: int, offsets: Array, connectivity: Array) -> tuple[Array, Array]:
    starts = np.zeros(nodes + 2, np.int64)
    for node in connectivity:
        starts[node + 2] += 1
    for node in range(nodes):
        starts[node + 2] += starts[node + 1]
    cells = np.empty(len(connectivity), np.int32)
    for cell in range(len(offsets) - 1):
        for index in range(offsets[cell], offsets[cell + 1]):
            cells[starts[connectivity[index] + 1]] = cell
            starts[connectivity[index] + 1] += 1
    return starts[:-1], cells


@compiled
def _face_keys(kinds: Array, offsets: Array, connectivity: Array) -> tuple[Array, Array]:
    """For each (cell, face): its lowest corner, or -1 if it has no area; and a hash of its distinct corners."""
    lowest, keys = np.full((len(kinds), 6), -1, np.int32), np.empty((len(kinds), 6), np.uint64)
    for cell, kind in enumerate(kinds):
        first = offsets[cell]
        for face in range(SIDES[kind]):
            key, low, distinct = np.uint64(0), connectivity[first + FACES[kind, face, 0]], 0
            for index in range(4):
                local = FACES[kind, face, index]
                if local < 0 or local >= CORNERS[kind]:
                    break
                node, repeated = connectivity[first + local], False
                for earlier in range(index):
                    repeated |= connectivity[first + FACES[kind, face, earlier]] == node
                if not repeated:  # The finaliser of SplitMix64, summed so that the order does not matter.
                    bits = np.uint64(node + 1) * np.uint64(0x9E3779B97F4A7C15)
                    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
                    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
                    key += bits ^ (bits >> np.uint64(31))
                    low, distinct = min(low, node), distinct + 1
            if distinct >= DIMENSION[kind]:
                lowest[cell, face], keys[cell, face] = low, key
    return lowest.ravel(), keys.ravel()


@compiled
def _neighbours(nodes: int, kinds: Array, offsets: Array, connectivity: Array) -> Array:
    """Pairs the faces through a hash table for each lowest corner. Many small tables stay in the cache."""
    lowest, keys = _face_keys(kinds, offsets, connectivity)
    starts = np.zeros(nodes + 1, np.int64)
    for node in lowest:
        starts[node + 1] += node >= 0
    for node in range(nodes):
        starts[node + 1] += starts[node]
    table, neighbours = np.full(starts[-1], -1, np.int32), np.full(len(lowest), COLLAPSED, np.int32)
    for face, node in enumerate(lowest):
        if node >= 0:
            start, end = starts[node], starts[node + 1]
            slot = start + (np.int64(keys[face] >> np.uint64(33)) * (end - start) >> 31)
            while table[slot] >= 0 and keys[table[slot]] != keys[face]:
                slot = slot + 1 if slot + 1 < end else start
            other = table[slot]
            if other < 0:
                table[slot], neighbours[face] = face, BOUNDARY
            else:
                neighbours[face], neighbours[other] = other // 6, face // 6
    return neighbours.reshape(-1, 6)


@inner
def root_of(parents: Array, member: int) -> int:
    """The representative of a member's set in a union-find forest."""
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member
