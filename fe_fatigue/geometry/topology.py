"""Which cells meet at each node and at each face."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner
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


def _starts(counts: Array) -> Array:
    """Where each of the groups of these sizes begins in one list, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)])


def _cells_at_nodes(nodes: int, offsets: Array, connectivity: Array) -> tuple[Array, Array]:
    starts, cells = _starts(np.bincount(connectivity, minlength=nodes)), np.empty(len(connectivity), np.int32)
    _list_cells(offsets, connectivity, starts.copy(), cells)
    return starts, cells


@filling
def _list_cells(offsets: Array, connectivity: Array, next_free: Array, cells: Array) -> None:
    for cell in range(len(offsets) - 1):
        for index in range(offsets[cell], offsets[cell + 1]):
            cells[next_free[connectivity[index]]] = cell
            next_free[connectivity[index]] += 1


def _neighbours(nodes: int, kinds: Array, offsets: Array, connectivity: Array) -> Array:
    """Pairs the faces through a hash table for each lowest corner. Many small tables stay in the cache."""
    lowest, keys = np.full((len(kinds), 6), -1, np.int32), np.empty((len(kinds), 6), np.uint64)
    counts, neighbours = np.zeros(nodes, np.int64), np.full(lowest.shape, COLLAPSED, np.int32)
    _hash_faces(kinds, offsets, connectivity, lowest, keys, counts)
    table = np.full(counts.sum(), -1, np.int32)
    _pair_faces(lowest.ravel(), keys.ravel(), _starts(counts), table, neighbours.ravel())
    return neighbours


@filling
def _hash_faces(kinds: Array, offsets: Array, connectivity: Array, lowest: Array, keys: Array, counts: Array) -> None:
    """For each (cell, face) that has an area: its lowest corner, at which it is counted; and a hash of its corners."""
    for cell in range(len(kinds)):
        kind, first = kinds[cell], offsets[cell]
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
                counts[low] += 1


@filling
def _pair_faces(lowest: Array, keys: Array, starts: Array, table: Array, neighbours: Array) -> None:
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


@inner
def root_of(parents: Array, member: int) -> int:
    """The representative of a member's set in a union-find forest."""
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member
