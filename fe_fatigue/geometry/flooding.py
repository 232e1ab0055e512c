"""Shares a mesh's nodes out among sources, each of which spreads from cell to cell over a ball round itself.

So nothing is reached across a gap, or in another body, which a search by distance alone could not promise.
"""

from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, filling
from fe_fatigue.core.parallel import Workers
from fe_fatigue.geometry.cell_mapping import add, dot, row
from fe_fatigue.geometry.topology import Topology

_MOST_THREADS = 4  # Each keeps marks for the whole mesh.


class Sources(NamedTuple):
    """In the order of their turns. Each reaches itself, and the nodes in its radius that are not above its ceiling."""

    nodes: Array
    radii: Array
    ceilings: Array

    def take(self, turns: Array) -> "Sources":
        return Sources(*(each[turns] for each in self))


class _Marks(NamedTuple):
    """What the spreading has left so far."""

    first_turn: Array  # The earliest in which each node is reached.
    node_seen: Array  # This and the next hold the turn of the last source that came by.
    cell_seen: Array
    queue: Array  # The nodes from which the present source is yet to spread.


def claim(mesh: Topology, heights: Array, sources: Sources) -> Array:
    """The first source to reach each node, or -1. A source that an earlier one has reached is passed over."""
    turns = np.arange(len(sources.nodes))
    return np.append(sources.nodes, -1)[_first_turns(mesh, heights, sources, turns, exclusive=True)]


def first_to_reach(mesh: Topology, heights: Array, sources: Sources, workers: Workers) -> Array:
    """The same, but none is passed over. So they can spread on several threads, and in any order."""
    by_node = np.argsort(sources.nodes)  # Neighbours follow each other, and find the mesh in the processor's cache.
    shares = np.array_split(by_node, min(workers.cores, _MOST_THREADS))
    found = workers.here(partial(_first_turns, mesh, heights, sources, exclusive=False), shares)
    return np.append(sources.nodes, -1)[reduce(np.minimum, found)]


def _first_turns(mesh: Topology, heights: Array, sources: Sources, turns: Array, exclusive: bool) -> Array:
    """The earliest of these `turns` in which each node is reached; or else one past the last of all."""
    sizes = len(heights), len(heights), len(mesh.kinds), len(heights)
    marks = _Marks(*(np.full(size, len(sources.nodes), np.int32) for size in sizes))
    _spread(mesh, heights, sources, turns, exclusive, marks)
    return marks.first_turn


@filling
def _spread(mesh: Topology, heights: Array, sources: Sources, turns: Array, exclusive: bool, marks: _Marks) -> None:
    first_turn, node_seen, cell_seen, queue = marks
    for turn in turns:
        source = sources.nodes[turn]
        if first_turn[source] > turn:
            first_turn[source] = turn
        elif exclusive:
            continue
        origin, square = row(mesh.points, source), sources.radii[turn] ** 2 * (1 + 1e-6)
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
                        if first_turn[other] > turn and heights[other] <= sources.ceilings[turn]:
                            first_turn[other] = turn
