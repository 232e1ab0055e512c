"""Distinct critical locations: the minima of life that are not merely the flank of a worse one.

Picture life as a landscape, and flood it from the worst node up. Each minimum starts a pool. Where two pools meet, the
one that began later ends. Its minimum counts as distinct if the ridge between them is well above it.
"""

import numpy as np

from fe_fatigue.core.arrays import Array, filling
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.topology import Topology, root_of

MOST_HOT_SPOTS = 10
_RIDGE = 1.5  # Times the life of the minimum.
_APART = 0.05  # Of the size of a cloud of points, which has no cells to tell neighbours by.


def distinct(body: Body, life: Array, order: Array, barred: Array) -> Array:
    """The worst distinct locations among the nodes in `order`, which runs from the worst, less those `barred`."""
    if body.mesh.dimension:
        return order[_minima(body.topology, order, life[order]) & ~barred[order]][:MOST_HOT_SPOTS]
    points = body.mesh.points[order]
    chosen: list[int] = []
    apart, free = _APART * np.linalg.norm(np.ptp(points, axis=0)), np.ones(len(order), bool)
    while free.any() and len(chosen) < MOST_HOT_SPOTS:
        chosen.append(int(free.argmax()))
        free &= ~(np.linalg.norm(points - points[chosen[-1]], axis=1) < apart)
        free[chosen[-1]] = False
    return order[chosen]


def _minima(mesh: Topology, order: Array, life: Array) -> Array:
    """Whether each node of `order` is a distinct minimum. A pool is known by the rank of its first node."""
    pools, kept = np.arange(len(order)), np.ones(len(order), bool)
    first = np.full(len(mesh.kinds), -1)  # The first node to be reached in each cell.
    _merge_pools(mesh, order, life, first, pools, kept)
    return kept


@filling
def _merge_pools(mesh: Topology, order: Array, life: Array, first: Array, pools: Array, kept: Array) -> None:
    for rank, node in enumerate(order):
        for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            if first[cell] < 0:
                first[cell] = rank
            one, two = root_of(pools, rank), root_of(pools, first[cell])
            if one != two:
                later = max(one, two)
                pools[later], kept[later] = min(one, two), life[rank] > _RIDGE * life[later]
