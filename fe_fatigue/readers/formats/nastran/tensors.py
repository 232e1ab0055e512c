"""Nastran's element stresses and strains, which OP2 and HDF5 files store alike: a row for each element."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.readers.base import Content, Numbering, Values
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL, UNKNOWN, Deck, axes_in, centres


class ElementRows(NamedTuple):
    elements: Array
    systems: Array  # The coordinate system of each element's tensors.
    grids: Array  # (elements, places), with 0 for the centre.
    tensors: Array  # (elements, places, 6), as xx, yy, zz, xy, yz, xz.

    @classmethod
    def axisymmetric(cls, elements: Array, grids: Array, components: Array) -> "ElementRows":
        """From radial, hoop, axial and shear components. The first place is the centre, whatever it is called."""
        tensors = np.zeros((*grids.shape, 6))
        tensors[..., [0, 1, 2, 5]] = components
        return cls(elements, np.full(len(elements), GLOBAL), grids * (np.arange(grids.shape[1]) > 0), tensors)

    def take(self, rows: Array) -> "ElementRows":
        return ElementRows(*(each[rows] for each in self))


class ElementResults:
    """Puts rows on a mesh, or on a content that has only the numbers of its nodes and cells."""

    def __init__(self, content: Content) -> None:
        self._content = content
        self._nodes = Numbering(np.asarray(content.node_ids))
        self._cells = Numbering(np.asarray(content.cell_ids), "element")
        self._frames = content.frames if isinstance(content, Deck) else {}

    def values(self, rows: ElementRows) -> Values:
        """The corner values, or else the centre's. All of an element's tensors are in the axes at its centre."""
        cells, systems, axes = self._cells.positions(rows.elements), self._known(rows.systems), None
        if (systems > GLOBAL).any():
            axes = axes_in(self._frames, systems, centres(self._content, cells))
        if not (corners := rows.grids > 0).any():
            return Values(rows.tensors[:, 0], cells=cells, axes=axes)
        owners, nodes = np.nonzero(corners)[0], self._nodes.positions(rows.grids[corners])
        return Values(rows.tensors[corners], nodes, cells[owners], axes=None if axes is None else axes[owners])

    def survey(self, stresses: Iterable[ElementRows]) -> None:
        """Mark the cells whose axes are not known, and warn of those that have no stress."""
        content = self._content
        local, covered = np.zeros((2, len(content.cells)), bool)
        for rows in stresses:
            cells = self._cells.positions(rows.elements)
            covered[cells] = True
            local[cells] |= self._known(rows.systems) == UNKNOWN
            if isinstance(content, Deck) and content.orientations is not None:
                self._check_grids(rows, cells)
                sections = _is_plane(content, cells)  # Their rows name no system.
                local[cells] |= sections & (content.orientations[cells] == UNKNOWN)
        content.local_frames = local
        if covered.any() and not covered.all():
            content.warnings.append(
                f"{np.count_nonzero(~covered):,} of the {len(covered):,} elements have no stress that is read, so "
                "they are not assessed. Solve with STRESS(CORNER)=ALL if they matter."
            )

    def _known(self, systems: Array) -> Array:
        return np.where(np.isin(systems, [GLOBAL, *self._frames]), systems, UNKNOWN)

    def _check_grids(self, rows: ElementRows, cells: Array) -> None:
        """Refuse rows whose grids are not their element's own."""
        mesh, nodes = self._content.cells, self._nodes.find(rows.grids)
        first, last, belongs = mesh.offsets[cells], mesh.offsets[cells + 1] - 1, rows.grids <= 0
        for place in range(int((last - first).max(initial=0)) + 1):
            belongs |= (nodes >= 0) & (nodes == mesh.connectivity[np.minimum(first + place, last), None])
        if not belongs.all():
            raise InputError(
                f"the stress of element {rows.elements[~belongs.all(axis=1)][0]} is not at its grids. "
                "Solve again with STRESS(CORNER)=ALL, and without output at Gauss points."
            )


def _is_plane(content: Content, cells: Array) -> Array:
    return np.isin(content.cells.types[cells], [cell.vtk for cell in CELL_TYPES.values() if cell.dimension == 2])


def nonlinear_note(tables: set[str]) -> list[str]:
    note = f"The nonlinear tables ({', '.join(sorted(tables))}) are passed over, so there is no plastic strain."
    return [f"{note} Stress and strain come from the tables of STRESS and STRAIN."] if tables else []


def complex_note(tables: set[str]) -> list[str]:
    return [f"The complex results ({', '.join(sorted(tables))}) are passed over."] if tables else []


def only_passed_over(nonlinear: set[str], complex_tables: set[str]) -> InputError:
    """The refusal of a file whose stress is all in such tables."""
    if complex_tables:
        return InputError("its results are complex, which is not read. Give a static or a transient solution.")
    return InputError(
        f"its stress is only in nonlinear tables ({', '.join(sorted(nonlinear))}), which are not read. "
        "Solve again with STRESS(CORNER)=ALL, or export the stress at the grids as a table for `results`."
    )
