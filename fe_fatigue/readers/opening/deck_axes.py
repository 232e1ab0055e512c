"""A deck's material axes at the places where a table has values: nodes, integration points or centres."""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CellType
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL, UNKNOWN, Deck, axes_in, centres

_INSIDE = 1e-7  # A node on a cylinder's axis has no direction, so a point this far towards the centre stands for it.


class DeckAxes:
    def __init__(self, deck: Deck, orientations: Array, by_node: bool) -> None:
        """`by_node` is for rows that name no element. Such a row has axes only if all elements at its node agree."""
        self._deck, self._of_cells = deck, orientations
        nodes = deck.cells.connectivity
        owners = np.repeat(np.arange(len(orientations)), np.diff(deck.cells.offsets))[nodes >= 0]
        nodes = nodes[nodes >= 0]
        self._of_nodes = np.full(len(deck.points), GLOBAL)
        self._of_nodes[nodes] = orientations[owners]
        disputed = np.zeros(len(deck.points), bool)
        disputed[nodes[self._of_nodes[nodes] != orientations[owners]]] = by_node
        self.disputed_nodes = int(disputed.sum())
        self.turns = bool((orientations > GLOBAL).any())
        self.unknown: Array = orientations == UNKNOWN  # For each cell.
        self.unknown[owners[disputed[nodes]]] = True

    def at_nodes(self, nodes: Array, cells: Array | None) -> Array | None:
        points = self._deck.points[nodes]
        if cells is None:
            return axes_in(self._deck.frames, self._of_nodes[nodes], points)
        share = 1.0 if self._deck.axes_at_centres else _INSIDE
        points = points + share * (centres(self._deck, cells) - points)
        return axes_in(self._deck.frames, self._of_cells[cells], points)

    def within(self, cell: CellType, cells: Array, nodes: Array, natural: Array | None) -> Array | None:
        """The axes at these natural coordinates in each of some cells of one type, or else at their centres."""
        if natural is None or self._deck.axes_at_centres:
            return axes_in(self._deck.frames, self._of_cells[cells], centres(self._deck, cells))
        basis = cell if (nodes >= 0).all() else cell.linear
        points = basis.shape(natural) @ self._deck.points[nodes[:, : len(basis.nodes)]]
        axes = axes_in(self._deck.frames, np.repeat(self._of_cells[cells], len(natural)), points.reshape(-1, 3))
        return None if axes is None else axes.reshape(len(cells), len(natural), 3, 3)
