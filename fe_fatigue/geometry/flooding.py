"""Shares a mesh's nodes out among sources, each of which spreads from cell to cell over a ball round itself.

So nothing is reached across a gap, or in another body, which a search by distance alone could not promise.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, filling
from fe_fatigue.geometry.cell_mapping import add, dot, row
from fe_fatigue.geometry.topology import Topology


class _Marks(NamedTuple):
    """What the spreading has left so far."""

    owner: Array
    passed_over: Array
    node_seen: Array  # This and the next hold the turn of the last source that came by.
    cell_seen: Array
    queue: Array  # The nodes from which the present source is yet to spread.


def flood(mesh: Topology, sources: Array, radii: Array, ceilings: Array, heights: Array, spacing: float) -> Array:
    """The first of the `sources` to reach each node, or -1. A source reaches itself.

    It reaches the nodes within its radius whose height is not above its ceiling. A node that an earlier source
    reached within `spacing` radii is passed over as a source.
    """
    owner, node_seen, queue = (np.full(len(heights), -1) for _ in range(3))
    marks = _Marks(owner, np.zeros(len(heights), bool), node_seen, np.full(len(mesh.kinds), -1), queue)
    _spread(mesh, sources, radii, ceilings, heights, spacing, marks)
    return owner


@filling
def _spread(
    mesh: Topology, sources: Array, radii: Array, ceilings: Array, heights: Array, spacing: float, marks: _Marks
) -> None:
    owner, passed_over, node_seen, cell_seen, queue = marks
    for turn, source in enumerate(sources):
        if passed_over[source]:
            continue
        owner[source] = source if owner[source] < 0 else owner[source]
        origin, square = row(mesh.points, source), radii[turn] ** 2 * (1 + 1e-6)
        queue[0], node_seen[source], done, queued = source, turn, 0, int(square > 0)
        while done < queued:
            node, done = queue[done], done + 1
            for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
                if cell_seen[cell] == turn:
                    continue
                cell_seen[cell] = turn
                for other in mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]:
                    if node_seen[other] == turn:
                        continue
                    node_seen[other] = turn
                    offset = add(row(mesh.points, other), -1.0, origin)
                    if dot(offset, offset) <= square:
                        queue[queued], queued = other, queued + 1
                        if heights[other] <= ceilings[turn]:
                            passed_over[other] |= dot(offset, offset) <= spacing * spacing * square
                            owner[other] = source if owner[other] < 0 else owner[other]
