"""Which axes a table's tensors are in, once the table is joined to a mesh.

The job's `axes` decides. Without it, an Abaqus report and an OP2 file are in the material axes that the deck gives,
and an Ansys listing names its system. Any other table is in global axes, unless the mesh has material axes: then the
table's axes are not known.
"""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CellType
from fe_fatigue.readers.base import Content
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL, UNKNOWN, Deck, Frame
from fe_fatigue.readers.formats.listing import Listing
from fe_fatigue.readers.names import loaded, may_be_stress
from fe_fatigue.readers.opening.deck_axes import DeckAxes

_ABOUT_Z = Frame("C", np.zeros(3), np.eye(3))


def apply_axes_key(results: Content, name: str, axes: str | None, has_deck: bool = False) -> None:
    """Act on the job's `axes`. "global" overrules the file.

    That earns a warning for a solver's own file, which is seldom wrong. A report may well name a system that is global.
    """
    if axes == "deck" and not has_deck:
        raise InputError(
            '`axes` is "deck", which needs an Abaqus or Nastran deck as `file` and a table as `results`. Or remove it.'
        )
    if axes == "global":
        if np.any(results.local_frames) and not (isinstance(results, Listing) and not results.whole):
            results.warnings.append(
                f'{name} marks some tensors as being in local axes, which `axes = "global"` overrules. '
                "Remove that key unless those axes are the global ones."
            )
        results.local_frames = False


class TableAxes:
    def __init__(self, mesh: Content, table: Content, name: str, cells: Array, axes: str | None) -> None:
        """`cells` are the places of the table's cells in the mesh, and `axes` is the job's key."""
        listing = table if isinstance(table, Listing) else None
        deck = mesh if isinstance(mesh, Deck) and mesh.orientations is not None else None
        apply_axes_key(table, name, axes, has_deck=bool(deck and listing))
        self._points, self._name = mesh.points, name
        self._cylindrical = bool(listing and listing.cylindrical and np.isfinite(mesh.points).all())
        self._deck_axes, self._is_assumed = None, False
        self.unknown: Array | bool = False  # For each cell or for all.
        if self._cylindrical or axes == "global":
            return
        if deck and listing and (axes == "deck" or listing.material_axes):
            self._deck_axes = _deck_axes(deck, listing, cells)
            self._is_assumed = not axes and not listing.whole
            self.unknown = self._deck_axes.unknown if self._deck_axes else False
        else:
            self.unknown = bool(np.any(table.local_frames)) or (mesh.local_frames if listing else False)

    def at_nodes(self, nodes: Array, cells: Array | None) -> Array | None:
        """The axes at these nodes, or None where there is nothing to turn. `within` is the same inside cells."""
        if self._cylindrical:
            return _ABOUT_Z.axes_at(self._points[nodes])
        return self._deck_axes.at_nodes(nodes, cells) if self._deck_axes else None

    def within(self, cell: CellType, cells: Array, nodes: Array, natural: Array | None) -> Array | None:
        return self._deck_axes.within(cell, cells, nodes, natural) if self._deck_axes else None

    def warnings(self) -> Iterator[str]:
        if self._deck_axes and self._deck_axes.disputed_nodes:
            yield (
                f"{self._deck_axes.disputed_nodes:,} nodes lie between sections of different orientations, and the "
                f"rows of {self._name} name no element, so their axes are not known. Report at element nodes."
            )
        if self._deck_axes and self._deck_axes.turns and self._is_assumed:
            yield (
                f"The tensors of {self._name} are taken to be in the deck's orientations, as Abaqus reports them by "
                'default, and are turned to global axes. Confirm that with `axes = "deck"`; or, if they were '
                'transformed before the report was written, set `axes = "global"`.'
            )


def _deck_axes(deck: Deck, table: Listing, cells: Array) -> DeckAxes | None:
    """None where all is in global axes."""
    orientations = np.array(deck.orientations)
    if isinstance(table.local_frames, np.ndarray):
        # The table says which elements have local axes, and outranks the deck.
        local = np.zeros(len(orientations), bool)
        local[cells[table.local_frames & (cells >= 0)]] = True
        orientations[local & (orientations == GLOBAL)] = UNKNOWN
        orientations[~local & (orientations != UNKNOWN)] = GLOBAL
    if not orientations.any():
        return None
    stresses = (field for state in table.states for field in state.fields if may_be_stress(field.name))
    by_node = not table.whole and any(part.cells is None for field in stresses for part in loaded(field))
    return DeckAxes(deck, orientations, by_node)
