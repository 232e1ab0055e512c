"""Lays straight paths in the mesh, and finds the cells in which their sample points lie.

A path that would leave through a side face is eased back, by moving its end onto that face. Otherwise a node beside
the face would average over next to nothing. A path that meets the far wall squarely is cut short there.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.surface import unit

FINE = 32  # Intervals along a path that crosses many cells.
_FAN = 16  # Directions round a node, in one plane.
_SQUARELY = 0.9  # The cosine of the angle between a path and the normal of the far wall.
_CLEARANCES = 0.0, 0.01, 0.03, 0.08, 0.16  # In radians, one for each try: a face may be rough or curve away.


class Routes(NamedTuple):
    nodes: Array
    direction: Array
    wanted: Array  # The length that was asked for.
    length: Array  # As far as the path goes.
    cells: Array  # (paths, samples)
    natural: Array  # (paths, samples, 3)

    @property
    def intervals(self) -> int:
        return int(self.cells.shape[1]) - 1

    @property
    def truncated(self) -> Array:
        return self.length < self.wanted

    def take(self, rows: Array) -> "Routes":
        return Routes(*(part[rows] for part in self))

    def put(self, rows: Array, others: "Routes") -> None:
        for whole, part in zip(self, others, strict=True):
            whole[rows] = part


@cache
def simpson(intervals: int) -> tuple[Array, Array]:
    """Depths as shares of the length, and the weights of their mean.

    The rule runs in the root of the depth, so samples crowd at the surface, where the field is steep. The middle sample
    lies at a quarter of the length.
    """
    roots = np.linspace(0, 1, intervals + 1)
    weights = np.array([1, *[4, 2] * (intervals // 2 - 1), 4, 1]) / (3 * intervals)
    return roots**2, weights * 2 * roots


def intervals_for(body: Body, nodes: Array, length: Array) -> Array:
    """Few are enough for a path within one cell, where the field is a low polynomial."""
    crossed = length / body.cell_sizes(nodes)
    return np.select([crossed <= 1, crossed <= 3], [4, 12], FINE)


def lay(body: Body, nodes: Array, direction: Array, wanted: Array, intervals: int) -> Routes:
    depths, direction, length = simpson(intervals)[0], direction.copy(), np.minimum(wanted, 2 * body.size)
    cells, natural, reach, wall = body.locate(nodes, direction, length[:, None] * depths)
    left = np.flatnonzero(reach < length)
    if len(left):
        direction[left], reach[left] = _eased(body, nodes[left], direction[left], length[left], reach[left], wall[left])
    for _ in range(2):  # Easing looks at fewer points, and can miss a place where the path leaves.
        if len(left):
            length = np.minimum(length, reach)
            located = body.locate(nodes[left], direction[left], length[left, None] * depths)
            cells[left], natural[left], reach[left] = located[:3]
            left = left[reach[left] < length[left]]
    return Routes(nodes, direction, wanted.copy(), length, cells, natural)


def _eased(body: Body, nodes: Array, direction: Array, length: Array, reach: Array, wall: Array) -> tuple[Array, Array]:
    """The direction that goes farthest, and how far. The paths left the body at `reach`, through the outward `wall`."""
    best, farthest, rows = direction.copy(), reach.copy(), np.arange(len(nodes))
    for clearance in _CLEARANCES:
        leaving, outside = (direction * wall).sum(axis=1), 1 - reach / length[rows]
        far_wall = (leaving > _SQUARELY) & (outside < _SQUARELY)
        direction = unit(direction - (outside * np.maximum(leaving, 0) + clearance)[:, None] * wall)
        going = (outside > 0) & ~far_wall & direction.any(axis=1)
        rows, direction = rows[going], direction[going]
        if not len(rows):
            break
        _, _, reach, wall = body.locate(nodes[rows], direction, length[rows, None] * simpson(4)[0])
        reach = np.minimum(reach, length[rows])
        farther = reach > farthest[rows]
        best[rows[farther]], farthest[rows[farther]] = direction[farther], reach[farther]
    return best, farthest


def open_directions(body: Body, nodes: Array, length: Array, plane: Array) -> tuple[Array, Array]:
    """Directions that stay in the body for the length, within 60 degrees of the middle of all that do.

    They are square to each node's `plane` normal. Returns their nodes' positions among `nodes`, and the directions.
    """
    first = unit(np.cross(plane, np.eye(3)[np.abs(plane).argmin(axis=1)]))
    angles = np.linspace(0, 2 * np.pi, _FAN, endpoint=False)[:, None]
    trials = np.cos(angles) * first[:, None] + np.sin(angles) * np.cross(plane, first)[:, None]
    distances = np.repeat(length, _FAN)[:, None] * simpson(4)[0]
    fits = np.isinf(body.locate(np.repeat(nodes, _FAN), trials.reshape(-1, 3), distances).reach).reshape(-1, _FAN)
    middle = unit((trials * fits[:, :, None]).sum(axis=1))
    rows, columns = np.nonzero(fits & ((trials * middle[:, None]).sum(axis=2) > 0.5))
    return rows, trials[rows, columns]


def along_ridge(body: Body, nodes: Array) -> Array:
    """The line near each node along which the stress stays highest, as it does along a notch's edge.

    It is the long axis of the nodes within two cells, weighted by a high power of their stress.
    """
    from scipy.sparse import csr_array

    mesh, cells = body.topology, len(body.topology.kinds)
    cells_at = csr_array((np.ones(len(mesh.cells), bool), mesh.cells, mesh.starts), (len(mesh.points), cells))
    nodes_of = csr_array((np.ones(len(mesh.cells), bool), mesh.connectivity, mesh.offsets), (cells, len(mesh.points)))
    near = cells_at[nodes] @ nodes_of @ cells_at @ nodes_of
    firsts, place = near.indptr[:-1], np.repeat(np.arange(len(nodes)), np.diff(near.indptr))
    stress, points = np.nan_to_num(body.intensity[near.indices]), mesh.points[near.indices]
    weights = np.nan_to_num(stress / np.maximum.reduceat(stress, firsts)[place])[:, None] ** 8
    middle = np.nan_to_num(np.add.reduceat(weights * points, firsts) / np.add.reduceat(weights, firsts))
    offsets = points - middle[place]
    return np.linalg.eigh(np.add.reduceat((weights * offsets)[:, :, None] * offsets[:, None], firsts))[1][:, :, -1]
