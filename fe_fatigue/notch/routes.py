"""Where in the mesh the points of a path lie."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.notch.directions import Heading, slid_along

U = np.linspace(0, 1, 33)
DEPTHS = U**2  # As shares of the length. They crowd at the root, where the field is steep.
_MOST_SLIDES = 6  # One for each face that a path meets, and a few for one that curves away under it.
_SAME = 1e-8  # Directions closer than this differ only by the rounding of a gradient.


class Route(NamedTuple):
    cells: Array
    natural: Array
    length: Array
    direction: Array


def find_route(body: Body, nodes: Array, heading: Heading, length: Array) -> Route:
    """A path that would leave through a side or cut face is turned to run along that face.

    Otherwise a node beside the face would average over next to nothing, and outrank the notch's root. Any other path
    is cut where it leaves.
    """
    direction, length = heading.direction.copy(), np.minimum(length, 2 * body.size)
    located = body.locate(nodes, direction, length[:, None] * DEPTHS)
    cut = np.flatnonzero(located.reach < length)
    rows, trial, wall = cut, direction[cut], located.wall[cut]
    for _ in range(_MOST_SLIDES):
        trial = slid_along(trial, wall, heading.normal[rows])
        rows, trial = rows[trial.any(axis=1)], trial[trial.any(axis=1)]
        if not len(rows):
            break
        _, _, reach, wall = body.locate(nodes[rows], trial, length[rows, None] * DEPTHS[::4])
        farther = reach > located.reach[rows]
        direction[rows[farther]], located.reach[rows[farther]] = trial[farther], reach[farther]
    length = np.minimum(length, located.reach)
    again = body.locate(nodes[cut], direction[cut], length[cut, None] * DEPTHS)
    located.cells[cut], located.natural[cut] = again.cells, again.natural
    return Route(located.cells, located.natural, length, direction)


class KnownRoutes:
    """Keeps the last route from each surface node, for the next criterion whose path goes the same way.

    That takes 1 kB a node. Threads may share it, since each has its own nodes.
    """

    def __init__(self, count: int) -> None:
        self._asked = np.zeros((count, 7))
        shape = count, len(DEPTHS)
        self._kept = Route(np.empty(shape, np.int64), np.empty((*shape, 3)), np.empty(count), np.empty((count, 3)))

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """A cluster's worker gets an empty one: a route is found sooner than it is sent."""
        return KnownRoutes, (len(self._asked),)

    def find(self, body: Body, nodes: Array, heading: Heading, length: Array) -> Route:
        rows, asked = body.rows[nodes], np.column_stack([heading.direction, heading.normal, length])
        known = self._asked[rows]
        new = ~((np.abs(asked - known).max(axis=1) < _SAME) & (known[:, -1] == length))
        found = find_route(body, nodes[new], heading.take(new), length[new])
        for whole, part in zip((self._asked, *self._kept), (asked[new], *found), strict=True):
            whole[rows[new]] = part
        return Route(*(part[rows] for part in self._kept))
