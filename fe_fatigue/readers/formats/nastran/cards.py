"""What Nastran's input deck and its HDF5 results share: coordinate systems and element types."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.readers.base import Cells, Content, Numbering

# The linear type, the quadratic type, and the grids of that in VTK's order.
ELEMENTS = {
    "CTETRA": ("tetra", "tetra10", range(10)),
    "CPYRAM": ("pyramid", "pyramid13", range(13)),
    "CPENTA": ("wedge", "wedge15", [*range(9), 12, 13, 14, 9, 10, 11]),
    "CHEXA": ("hexahedron", "hexahedron20", [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]),
    "CTRIA3": ("triangle", "triangle", range(3)),
    "CTRIA6": ("triangle", "triangle6", range(6)),
    "CQUAD4": ("quad", "quad", range(4)),
    "CQUAD8": ("quad", "quad8", range(8)),
}


@dataclass(frozen=True)
class Frame:
    kind: str  # R, C or S: rectangular, cylindrical or spherical.
    origin: Array
    axes: Array  # As rows.

    def to_basic(self, points: Array) -> Array:
        first, second, third = points.T
        if self.kind == "C":
            points = np.column_stack([first * np.cos(np.radians(second)), first * np.sin(np.radians(second)), third])
        elif self.kind == "S":
            polar, turn = np.radians(second), np.radians(third)
            along = [np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)]
            points = first[:, None] * np.column_stack(along)
        return self.origin + points @ self.axes

    def axes_at(self, points: Array) -> Array:
        """The local axes (points, 3, 3) at points of the basic system."""
        if self.kind == "R":
            return np.broadcast_to(self.axes, (len(points), 3, 3))
        x, y, z = ((points - self.origin) @ self.axes.T).T
        turn, polar, zero = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z)[:, None], np.zeros(len(points))
        radial = np.column_stack([np.cos(turn), np.sin(turn), zero])
        hoop, axial = np.column_stack([-np.sin(turn), np.cos(turn), zero]), np.column_stack([zero, zero, zero + 1])
        if self.kind == "C":
            return np.stack([radial, hoop, axial], axis=1) @ self.axes
        outward, down = radial * np.sin(polar) + axial * np.cos(polar), radial * np.cos(polar) - axial * np.sin(polar)
        return np.stack([outward, down, hoop], axis=1) @ self.axes


class Frames:
    """CORD2 systems are given by three points in another system, and CORD1 systems by three grids."""

    def __init__(self, numbers: Array, systems: Array, coordinates: Array) -> None:
        self.nodes, self._systems, self._coordinates = Numbering(numbers), systems, coordinates
        self._cards: dict[int, tuple[str, int | None, Array]] = {}
        self._known = {0: Frame("R", np.zeros(3), np.eye(3))}

    def define(self, number: int, kind: str, reference: int | None, values: Iterable[float]) -> None:
        self._cards[number] = kind, reference, np.array(list(values))

    def __getitem__(self, number: int) -> Frame:
        if number not in self._known:
            if number not in self._cards:  # A card is taken out while in use, so a circular definition ends here too.
                raise InputError(f"its coordinate system {number} is not defined. Give it a CORD1 or CORD2 entry.")
            kind, reference, values = self._cards.pop(number)
            if reference is None:
                origin, on_axis, in_plane = self.points(self.nodes.positions(values))
            else:
                origin, on_axis, in_plane = self[reference].to_basic(values.reshape(3, 3))
            third = on_axis - origin
            second = np.cross(third, in_plane - origin)
            axes = np.array([np.cross(second, third), second, third])
            if not second.any():
                raise InputError(f"the points of its coordinate system {number} are in line. Correct them.")
            self._known[number] = Frame(kind, origin, axes / np.linalg.norm(axes, axis=1, keepdims=True))
        return self._known[number]

    def points(self, rows: Array | slice = slice(None)) -> Array:
        """The grids in the basic system."""
        points, systems = np.array(self._coordinates[rows], float), self._systems[rows]
        for number in np.unique(systems[systems != 0]).tolist():
            points[systems == number] = self[number].to_basic(points[systems == number])
        return points


def add_elements(content: Content, nodes: Numbering, cards: dict[str, Array], materials: dict[int, int]) -> None:
    """Fill in the cells from each card's rows of element, property and grids. A property is an element set."""
    blocks, heads = [], [np.empty((0, 2), np.int64)]
    for card, rows in cards.items():
        linear, quadratic, order = ELEMENTS[card]
        grids = np.pad(rows[:, 2:], [(0, 0), (0, max(0, len(order) + 2 - rows.shape[1]))])[:, list(order)]
        corners = BY_NAME[linear].corners
        curved = grids[:, corners:].any(axis=1)
        for name, chosen, count in ((linear, ~curved, corners), (quadratic, curved, len(order))):
            if chosen.any():
                blocks.append((name, nodes.positions(grids[chosen, :count], blank=0)))
                heads.append(rows[chosen, :2])
    content.cells, (content.cell_ids, properties) = Cells.from_blocks(blocks), np.concatenate(heads).T
    numbers, places = np.unique(properties, return_inverse=True)
    content.materials = np.array([materials.get(number, -number) for number in numbers.tolist()], int)[places]
    content.element_sets |= {f"property {number}": np.flatnonzero(properties == number) for number in numbers}
