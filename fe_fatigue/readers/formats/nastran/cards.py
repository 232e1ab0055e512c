"""What Nastran's input deck and its results share: coordinate systems and element types."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.readers.base import Cells, Numbering
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL, UNKNOWN, Deck, Frame
from fe_fatigue.readers.formats.node_orders import BRICK20, WEDGE15

# The linear type, the quadratic type, and the grids of that in VTK's order.
SOLIDS = {
    "CTETRA": ("tetra", "tetra10", range(10)),
    "CPYRAM": ("pyramid", "pyramid13", range(13)),
    "CPENTA": ("wedge", "wedge15", WEDGE15),
    "CHEXA": ("hexahedron", "hexahedron20", BRICK20),
}
AXISYMMETRIC = {
    "CTRIAX6": ("triangle", "triangle6", [0, 2, 4, 1, 3, 5]),
    "CTRAX3": ("triangle", "triangle", range(3)),
    "CTRAX6": ("triangle", "triangle6", range(6)),
    "CQUADX4": ("quad", "quad", range(4)),
    "CQUADX8": ("quad", "quad8", range(8)),
}
_SHELLS = {
    "CTRIA3": ("triangle", "triangle", range(3)),
    "CTRIA6": ("triangle", "triangle6", range(6)),
    "CQUAD4": ("quad", "quad", range(4)),
    "CQUAD8": ("quad", "quad8", range(8)),
}
ELEMENTS = SOLIDS | AXISYMMETRIC | _SHELLS


class Frames(Mapping[int, Frame]):
    """CORD2 systems are given by three points in another system, and CORD1 systems by three grids."""

    def __init__(self, numbers: Array, systems: Array, coordinates: Array) -> None:
        self.nodes, self._systems, self._coordinates = Numbering(numbers), systems, coordinates
        self._cards: dict[int, tuple[str, int | None, Array]] = {}
        self._known = {0: Frame("R", np.zeros(3), np.eye(3))}

    def define(self, number: int, kind: str, reference: int | None, values: Iterable[float]) -> None:
        self._cards[number] = kind, reference, np.array(list(values))

    def __iter__(self) -> Iterator[int]:
        return iter({*self._known, *self._cards})

    def __len__(self) -> int:
        return len({*self._known, *self._cards})

    def __getitem__(self, number: int) -> Frame:
        if number not in self._known:
            if number not in self._cards:  # A card is taken out while in use, so a circular definition ends here too.
                raise InputError(f"its coordinate system {number} is not defined. Give it a CORD1 or CORD2 entry.")
            kind, reference, values = self._cards.pop(number)
            if reference is None:
                origin, on_axis, in_plane = self.points(self.nodes.positions(values))
            else:
                origin, on_axis, in_plane = self[reference].to_global(values.reshape(3, 3))
            third = on_axis - origin
            second = np.cross(third, in_plane - origin)
            axes = np.array([np.cross(second, third), second, third])
            if not second.any():
                raise InputError(f"the points of its coordinate system {number} are in line. Correct them.")
            self._known[number] = Frame(kind, origin, axes / np.linalg.norm(axes, axis=1, keepdims=True))
        return self._known[number]

    def known(self, numbers: Array) -> Array:
        """These systems, with UNKNOWN for one that is not defined. A negative system is an element's own."""
        return np.where(np.isin(numbers, list(self)), numbers, UNKNOWN)

    def points(self, rows: Array | slice = slice(None)) -> Array:
        """The grids in the basic system."""
        points, systems = np.array(self._coordinates[rows], float), self._systems[rows]
        for number in np.unique(systems[systems != 0]).tolist():
            points[systems == number] = self[number].to_global(points[systems == number])
        return points


@dataclass
class Bulk:
    """The entries that make a mesh."""

    grids: Array
    frames: Frames
    elements: dict[str, Array] = field(default_factory=dict)  # For each card, rows of element, property and grids.
    solids: dict[int, tuple[int, int]] = field(default_factory=dict)  # Each PSOLID's material and CORDM.
    angled: list[int] = field(default_factory=list)  # The axisymmetric elements that have a material angle.

    def deck(self) -> Deck:
        """The mesh, in which each property is an element set."""
        deck = Deck(self.frames.points(), node_ids=self.grids, frames=self.frames, axes_at_centres=True)
        deck.cells, deck.cell_ids, properties = self._cells()
        numbers, places = np.unique(properties, return_inverse=True)
        deck.element_sets = {f"property {number}": np.flatnonzero(properties == number) for number in numbers}
        # A property that is no PSOLID counts as a material of its own.
        solids = np.array([self.solids.get(number, (-number, GLOBAL)) for number in numbers.tolist()], int)
        deck.materials, systems = solids.reshape(-1, 2)[places].T
        deck.orientations = self.frames.known(systems)
        for card in set(AXISYMMETRIC) & set(self.elements):
            rows = self.elements[card]
            cells = Numbering(deck.cell_ids, "element").positions(rows[:, 0])
            deck.orientations[cells] = self._axisymmetric_axes(rows, deck.points)
        return deck

    def _cells(self) -> tuple[Cells, Array, Array]:
        """The cells, their numbers and their properties."""
        blocks, heads = [], [np.empty((0, 2), np.int64)]
        for card, rows in self.elements.items():
            linear, quadratic, order = ELEMENTS[card]
            unlisted = max(0, len(order) + 2 - rows.shape[1])
            grids = np.pad(rows[:, 2:], [(0, 0), (0, unlisted)])[:, list(order)]
            corners = BY_NAME[linear].corners
            has_midsides = grids[:, corners:].any(axis=1)
            for name, chosen, count in ((linear, ~has_midsides, corners), (quadratic, has_midsides, len(order))):
                if chosen.any():
                    blocks.append((name, self.frames.nodes.positions(grids[chosen, :count], blank=0)))
                    heads.append(rows[chosen, :2])
        numbers, properties = np.concatenate(heads).T
        return Cells.from_blocks(blocks), numbers, properties

    def _axisymmetric_axes(self, rows: Array, points: Array) -> Array:
        """Radial, hoop and axial are x, y and z for a section in the x-z plane that has no material angle."""
        section = points[self.frames.nodes.positions(rows[:, 2:][rows[:, 2:] > 0])]
        in_plane = np.ptp(section[:, 1]) < np.ptp(section[:, 2])
        return np.where(in_plane & ~np.isin(rows[:, 0], self.angled), GLOBAL, UNKNOWN)
