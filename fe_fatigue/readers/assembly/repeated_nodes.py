"""A node that a table lists more than once in a step, with no element to say whose each value is.

The values may be those of different bodies, so their mean is nobody's stress. The node keeps one listing (its first,
its second, and so on), and keeps it through every step, since a cycle must not run from one body to another.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.assembly.averaging import Contributions


def numbered(parts: Iterable[Contributions]) -> Iterator[Contributions]:
    """The rows that name only a node, as one part. In place of `cells`, it counts each node's listings."""
    if not (rows := [part for part in parts if _names_only_nodes(part)]):
        return
    nodes = np.concatenate([np.asarray(part.nodes) for part in rows])
    order = np.argsort(nodes, kind="stable")
    listing = np.empty(len(nodes), np.int64)
    listing[order] = np.arange(len(nodes)) - np.searchsorted(nodes[order], nodes[order])
    yield Contributions(nodes, listing, np.concatenate([part.data for part in rows]))


def one_listing(parts: Iterable[Contributions], choose: Callable[[], Array]) -> Iterator[Contributions]:
    """The parts without the repeats. `choose` gives each node's listing, and is called only if there is a choice."""
    listed = []
    for part in parts:
        if _names_only_nodes(part):
            listed.append(part)
        else:
            yield part
    for nodes, listing, data, _ in numbered(listed):
        assert nodes is not None
        assert listing is not None
        if listing.any():
            last = np.bincount(nodes)[nodes] - 1  # A step may list a node fewer times than another does.
            kept = listing == np.clip(choose()[nodes], 0, last)
            nodes, data = nodes[kept], data[kept]
        yield Contributions(nodes, np.zeros(len(nodes), np.int64), data)


def _names_only_nodes(part: Contributions) -> bool:
    return part.nodes is not None and part.cells is None
