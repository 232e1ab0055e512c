"""Checks and repairs of the order in which a file lists each cell's nodes."""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Cells

_SAMPLE = 2000  # Cells.


def right_handed(cells: Cells, points: Array) -> Cells:
    """Solids that are listed as mirror images of VTK's, as all of MED's are, get a positive volume."""
    connectivity = cells.connectivity
    for cell in (CELL_TYPES[kind] for kind in np.unique(cells.types).tolist() if CELL_TYPES[kind].dimension == 3):
        starts = cells.offsets[:-1][cells.types == cell.vtk, None]
        slopes = cell.linear.derivatives(cell.centre[None])[0]
        corners = points[connectivity[starts + np.arange(cell.corners)]]
        inverted = starts[np.linalg.det(slopes @ corners) < 0]
        if len(inverted):
            # Each node changes places with its image, which has the first two natural coordinates swapped.
            mirror = np.abs(cell.nodes[:, None, [1, 0, 2]] - cell.nodes).sum(axis=2).argmin(axis=1)
            connectivity = connectivity.copy()
            connectivity[inverted + np.arange(len(mirror))] = connectivity[inverted + mirror]
    return Cells(cells.types, cells.offsets, connectivity)


def misordered(body: Body, points: Array) -> str | None:
    """The type, if any, whose midside nodes mostly lie nowhere near the middles of their edges."""
    sample = np.arange(0, len(body.cells), len(body.cells) // _SAMPLE + 1)
    for cell, _, nodes in body.by_type(sample):
        edges = [(place, *ends) for place, ends in enumerate(cell.parents, cell.corners) if len(ends) == 2]
        if edges and len(nodes := nodes[(nodes >= 0).all(axis=1)]):
            middle, first, second = (points[nodes[:, list(each)]] for each in zip(*edges, strict=True))
            offset = np.linalg.norm(middle - (first + second) / 2, axis=2)
            length = np.linalg.norm(first - second, axis=2)
            rounding = 1e-3 * length.max(axis=1, keepdims=True)  # A collapsed edge has no length of its own.
            astray = (offset > 0.4 * length + rounding).any(axis=1)
            if astray.mean() > 0.5:
                return cell.name
    return None
