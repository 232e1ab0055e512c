"""Distinct critical locations: minima of life that a ridge of longer life parts from every worse one."""

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.topology import Topology, root_of

MOST = 10
_RIDGE = 1.5  # Times the life of the minimum.
_APART = 0.05  # Of the size of a cloud of points, which has no cells to tell neighbours by.


def distinct(body: Body, life: Array, order: Array, owned: Array) -> Array:
    """The worst distinct locations among the nodes in `order`, which runs from the worst. An `owned` node is none."""
    if body.mesh.dimension:
        return order[_minima(body.topology, order, life[order]) & ~owned[order]][:MOST]
    points = body.mesh.points[order]
    chosen: list[int] = []
    apart, free = _APART * np.linalg.norm(np.ptp(points, axis=0)), np.ones(len(order), bool)
    while free.any() and len(chosen) < MOST:
        chosen.append(int(free.argmax()))
        free &= ~(np.linalg.norm(points - points[chosen[-1]], axis=1) < apart)
        free[chosen[-1]] = False
    return order[chosen]


@compiled
def _minima(mesh: Topology, order: Array, life: Array) -> Array:
    """Flood the mesh from its worst node up. Where two pools meet, the later ends, and counts if it was deep enough."""
    pools, kept = np.arange(len(order)), np.ones(len(order), np.bool_)
    first = np.full(len(mesh.kinds), -1)  # The first node to be reached in each cell.
    for rank, node in enumerate(order):
        for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            if first[cell] < 0:
                first[cell] = rank
            one, two = root_of(pools, rank), root_of(pools, first[cell])
            if one != two:
                later = max(one, two)
                pools[later], kept[later] = min(one, two), life[rank] > _RIDGE * life[later]
    return kept
