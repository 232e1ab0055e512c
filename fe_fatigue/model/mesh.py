"""Nodes and cells as plain arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CELL_TYPES


@dataclass(frozen=True, eq=False)
class Mesh:
    """Every node of the file, in its order, and the cells that are assessed: all solid, or all plane.

    A table of stresses or a cloud of points has no cells; a table has NaN for its points as well.
    """

    points: Array  # (nodes, 3) float64, mm
    node_ids: Array  # (nodes,) int64, the solver's numbers
    cell_types: Array  # (cells,) uint8, keys of CELL_TYPES
    offsets: Array  # (cells + 1,) int64, into `connectivity`
    connectivity: Array  # int64 positions in `points`, in VTK's node order

    @cached_property
    def dimension(self) -> int:
        """3, 2, or 0 without cells."""
        return CELL_TYPES[int(self.cell_types[0])].dimension if len(self.cell_types) else 0

    @cached_property
    def used(self) -> Array:
        """Whether each node belongs to a cell. Without cells, every node counts."""
        used = np.full(len(self.points), not self.dimension)
        used[self.connectivity] = True
        return used

    def only(self, cells: Array) -> "Mesh":
        """The cells of a mask, and still every node."""
        sizes = np.diff(self.offsets)
        offsets, connectivity = np.append(0, np.cumsum(sizes[cells])), self.connectivity[np.repeat(cells, sizes)]
        return Mesh(self.points, self.node_ids, self.cell_types[cells], offsets, connectivity)

    def touched_by(self, cells: Array) -> Array:
        """Whether each node belongs to a cell of a mask."""
        touched = np.zeros(len(self.points), bool)
        touched[self.connectivity[np.repeat(cells, np.diff(self.offsets))]] = True
        return touched

    def pieces(self) -> Array:
        """A number for each node, which is the same for nodes that a chain of cells joins."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        first = np.repeat(self.connectivity[self.offsets[:-1]], np.diff(self.offsets))
        links = coo_array((np.ones(len(first), bool), (first, self.connectivity)), (len(self.points),) * 2)
        return connected_components(links, directed=False)[1]
