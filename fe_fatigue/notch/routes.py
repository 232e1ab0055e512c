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
        length = np.minimum(length, reach)
        cells[left], natural[left], _, _ = body.locate(nodes[left], direction[left], length[left, None] * depths)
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

    Returns the position of each one's node among the `nodes`, and the directions. `plane` is a plane model's normal.
    """
    trials = _all_round() - plane[:, None] * (plane @ _all_round().T)[:, :, None]
    trials, count = unit(trials)[:, :: 1 if body.mesh.dimension == 3 else 4], len(nodes)
    distances = np.repeat(length, trials.shape[1])[:, None] * simpson(4)[0]
    reach = body.locate(np.repeat(nodes, trials.shape[1]), trials.reshape(-1, 3), distances).reach
    fits = np.isinf(reach).reshape(count, -1)
    middle = unit((trials * fits[:, :, None]).sum(axis=1))
    rows, columns = np.nonzero(fits & ((trials * middle[:, None]).sum(axis=2) > 0.5))
    return rows, trials[rows, columns]


@cache
def _all_round(count: int = 64) -> Array:
    """Directions spread evenly over the sphere, on Fibonacci's spiral."""
    height, angle = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
