"""Keeps the directions that were found, for work that assesses one body several times."""

from dataclasses import replace
from threading import Lock

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.notch.directions import Directions, Search
from fe_fatigue.notch.routes import Routes


class KnownDirections:
    """Of one body and one kind of path. A direction holds for any criterion that gives its node the same cycle."""

    def __init__(self) -> None:
        # For each number of intervals: what each node was asked, and then the parts of its answer.
        self._tables: dict[int, list[Array]] = {}
        self._lock = Lock()

    def directions(self, search: Search) -> Directions:
        """What the search would find. Threads may call it at once, for different nodes."""
        walls = search.body.surface.node
        rows, asked = np.searchsorted(walls, search.nodes), np.column_stack([search.ranges, search.length])
        table = self._tables.get(search.intervals)
        new = np.ones(len(rows), bool) if table is None else (table[0][rows] != asked).any(axis=1)
        if new.any():
            rest = replace(search, nodes=search.nodes[new], ranges=search.ranges[new], length=search.length[new])
            routes, *others = rest.directions()
            parts = [asked[new], *routes, *others]
            with self._lock:
                if search.intervals not in self._tables:
                    blank = [np.zeros((len(walls), *part.shape[1:]), part.dtype) for part in parts]
                    self._tables[search.intervals] = [np.full_like(blank[0], np.nan), *blank[1:]]
            for whole, part in zip(self._tables[search.intervals], parts, strict=True):
                whole[rows[new]] = part
        found, split = [whole[rows] for whole in self._tables[search.intervals][1:]], len(Routes._fields)
        return Directions(Routes(*found[:split]), *found[split:])
