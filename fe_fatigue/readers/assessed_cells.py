"""The cells that are assessed: the solids, or else the plane cells, of the whole model or of one set.

Beams, shells beside solids and the like are left out and counted in a warning. Their values never reach a node.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.model.cells import CELL_TYPES, CellType
from fe_fatigue.readers.base import Cells, Content
from fe_fatigue.readers.refusals import unreadable

# Other VTK cell types. A type that is in none of these is taken for a solid.
_POINTS, _LINES = (0, 1, 2), (3, 4, 21, 35, 51, 60, 68, 75)
_SURFACES = (6, 7, 8, 30, 34, 36, 52, 53, 54, 61, 62, 63, 69, 70, 76, 77)
_DIMENSIONS = np.full(256, 3, np.uint8)
_DIMENSIONS[list(_POINTS)], _DIMENSIONS[list(_LINES)], _DIMENSIONS[list(_SURFACES)] = 0, 1, 2
_SIZES = np.zeros(256, np.int64)
for _type in CELL_TYPES.values():
    _DIMENSIONS[_type.vtk], _SIZES[_type.vtk] = _type.dimension, len(_type.nodes)
_NOUNS = ("point", "beam or line", "shell or surface")


class Body:
    """`chosen` is a mask of the cells that are assessed, and `others` of those that only a set or region keeps out."""

    def __init__(self, content: Content, element_set: str | None, within: Array | None = None) -> None:
        """`within` is a mask that narrows the choice of cells further."""
        self.cells, self.node_count = content.cells, len(content.points)
        self.notes: list[str] = []
        self.restricted = element_set is not None or within is not None
        self._present = _checked_types(self.cells, self.node_count)
        self.dimension = self._assessed_dimension(content.left_out)
        eligible = (_DIMENSIONS[self.cells.types] == self.dimension) & bool(self.dimension)
        self.chosen: Array = eligible if element_set is None else _in_set(content, element_set, eligible)
        if within is not None:
            self.chosen = self.chosen & within
        self.others = eligible & ~self.chosen
        self._refuse_unknown_types()

    def _assessed_dimension(self, dropped_by_reader: Mapping[str, int]) -> int:
        """3, 2, or 0 for bare nodes. The elements that are left out are noted."""
        dimension = max((int(_DIMENSIONS[kind]) for kind in self._present), default=0)
        left_out = Counter(dropped_by_reader)
        for kind in self._present:
            if _DIMENSIONS[kind] < max(dimension, 2):
                left_out[_NOUNS[_DIMENSIONS[kind]]] += int(np.count_nonzero(self.cells.types == kind))
        listed = ", ".join(f"{count:,} {noun}" for noun, count in left_out.items() if count)
        if dimension == 0 and not any(dropped_by_reader.values()):
            return 0
        if dimension < 2:
            raise InputError(f"it has no solid or plane elements, only: {listed}. Those are not assessed.")
        if listed:
            assessed = "solid" if dimension == 3 else "plane"
            self.notes.append(f"Elements left out, as only {assessed} ones count: {listed}.")
        return dimension

    def _refuse_unknown_types(self) -> None:
        for kind in self._present:
            if kind not in CELL_TYPES and (count := np.count_nonzero(self.chosen & (self.cells.types == kind))):
                raise InputError(
                    f"{count:,} of its elements are of VTK type {kind}, which cannot be assessed. Use linear or "
                    "quadratic tetrahedra, bricks, wedges, pyramids, triangles or quadrilaterals, or leave "
                    "them out with `element_set`."
                )

    @property
    def quadratic(self) -> bool:
        return any(kind in CELL_TYPES and CELL_TYPES[kind].parents for kind in self._present)

    def by_type(self, cells: Array | None = None) -> Iterator[tuple[CellType, Array, Array]]:
        """Of these cells, or of all, the assessed ones: each type, their places in `cells`, and their nodes."""
        if cells is None and len(self._present) == 1 and self.chosen.all():
            nodes = self.cells.connectivity.reshape(len(self.cells), -1)
            yield CELL_TYPES[self._present[0]], np.arange(len(nodes)), nodes
            return
        cells = np.arange(len(self.cells)) if cells is None else cells
        types = np.where(self.chosen[cells], self.cells.types[cells], 0)
        for kind in self._present:
            if kind and len(rows := np.flatnonzero(types == kind)):
                places = self.cells.offsets[cells[rows], None] + np.arange(_SIZES[kind])
                yield CELL_TYPES[kind], rows, self.cells.connectivity[places]

    def touched(self, cells: Array) -> Array:
        """Whether each node belongs to a cell of this mask."""
        touched = np.zeros(self.node_count + 1, bool)  # The extra place takes the -1 of a dropped midside node.
        touched[self.cells.connectivity[np.repeat(cells, np.diff(self.cells.offsets))]] = True
        return touched[:-1]

    @cached_property
    def used(self) -> Array:
        return self.touched(self.chosen)

    def assessed(self) -> Cells:
        """The chosen cells. One that lacks a midside node becomes linear."""
        cells = self.cells
        lacks_nodes = len(cells.connectivity) and cells.connectivity.min() < 0
        if self.chosen.all() and not lacks_nodes:
            return cells
        types, sizes = self._linear_where_incomplete() if lacks_nodes else (cells.types, np.diff(cells.offsets))
        starts, sizes = cells.offsets[:-1][self.chosen], sizes[self.chosen]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        places = np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
        return Cells(types[self.chosen], offsets, cells.connectivity[places])

    def _linear_where_incomplete(self) -> tuple[Array, Array]:
        """Each cell's type and number of nodes, once those that lack a midside node are cut down to their corners."""
        types, sizes = self.cells.types.copy(), np.diff(self.cells.offsets)
        for cell, rows, nodes in self.by_type():
            if nodes[:, : cell.corners].min() < 0:
                raise unreadable("an element lacks a corner node")
            incomplete = rows[(nodes < 0).any(axis=1)]
            types[incomplete], sizes[incomplete] = cell.linear.vtk, cell.corners
        if count := np.count_nonzero(types != self.cells.types):
            self.notes.append(f"Elements that lack some of their midside nodes are treated as linear: {count:,}.")
        return types, sizes

    def shared_node_count(self, materials: Array) -> int:
        """How many nodes belong to more than one material."""
        among = materials[self.chosen]
        if not len(among) or (among == among[0]).all():
            return 0
        low, high = np.full(self.node_count + 1, np.inf), np.full(self.node_count + 1, -np.inf)
        for _, rows, nodes in self.by_type():
            each = np.repeat(materials[rows].astype(float), nodes.shape[1])
            np.minimum.at(low, nodes.ravel(), each)
            np.maximum.at(high, nodes.ravel(), each)
        return int(np.count_nonzero(high[:-1] > low[:-1]))


def _in_set(content: Content, name: str, eligible: Array) -> Array:
    members = np.zeros(len(content.cells), bool)
    members[content.element_sets[choose("`element_set`", name, content.element_sets)]] = True
    if not (chosen := eligible & members).any():
        raise InputError(f"the `element_set` '{name}' has no element that is assessed. Name another.")
    return chosen


def _checked_types(cells: Cells, node_count: int) -> list[int]:
    """The types present, once it is certain that the arrays agree with each other."""
    types, offsets, connectivity = cells.types, cells.offsets, cells.connectivity
    if len(offsets) != len(types) + 1 or offsets[0] or offsets[-1] != len(connectivity):
        raise unreadable("its elements and their nodes do not add up")
    if not len(types):
        return []
    if len(connectivity) and not -1 <= connectivity.min() <= connectivity.max() < node_count:
        raise unreadable("an element uses a node that does not exist")
    present = [int(types[0])] if types.min() == types.max() else np.flatnonzero(np.bincount(types)).tolist()
    sizes, expected = np.diff(offsets), _SIZES[types if len(present) > 1 else present]
    if sizes.min() < 0 or ((sizes != expected) & (expected > 0)).any():
        raise unreadable("an element has the wrong number of nodes for its type")
    return present
