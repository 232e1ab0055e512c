"""Coordinate systems, and the material axes that a deck gives its elements."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.readers.base import Content

GLOBAL, UNKNOWN = 0, -1  # In place of a frame's number, which is positive.


@dataclass(frozen=True, eq=False)
class Frame:
    kind: str  # R, C or S: rectangular, cylindrical or spherical.
    origin: Array
    axes: Array  # As rows. The third is the pole.
    turn: Array | None = None  # A further rotation of the local axes at every point: its rows combine them.

    def to_global(self, points: Array) -> Array:
        first, second, third = points.T
        if self.kind == "C":
            points = np.column_stack([first * np.cos(np.radians(second)), first * np.sin(np.radians(second)), third])
        elif self.kind == "S":
            polar, turn = np.radians(second), np.radians(third)
            along = [np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)]
            points = first[:, None] * np.column_stack(along)
        return self.origin + points @ self.axes

    def axes_at(self, points: Array) -> Array:
        """The local axes (points, 3, 3), as rows, at global points."""
        axes = np.broadcast_to(self.axes, (len(points), 3, 3)) if self.kind == "R" else self._curved_axes(points)
        return axes if self.turn is None else self.turn @ axes

    def _curved_axes(self, points: Array) -> Array:
        x, y, z = ((points - self.origin) @ self.axes.T).T
        turn, polar, zero = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z)[:, None], np.zeros(len(points))
        radial = np.column_stack([np.cos(turn), np.sin(turn), zero])
        hoop, axial = np.column_stack([-np.sin(turn), np.cos(turn), zero]), np.column_stack([zero, zero, zero + 1])
        if self.kind == "C":
            return np.stack([radial, hoop, axial], axis=1) @ self.axes
        outward, down = radial * np.sin(polar) + axial * np.cos(polar), radial * np.cos(polar) - axial * np.sin(polar)
        return np.stack([outward, down, hoop], axis=1) @ self.axes


def axes_in(frames: Mapping[int, Frame], numbers: Array, points: Array) -> Array | None:
    """The axes at each point in the frame of that number, or None where there is nothing to turn."""
    if not (used := np.unique(numbers[numbers > GLOBAL]).tolist()):
        return None
    axes = np.tile(np.eye(3), (len(points), 1, 1))
    for number in used:
        axes[numbers == number] = frames[number].axes_at(points[numbers == number])
    return axes


def centres(mesh: Content, cells: Array) -> Array:
    """The mean of each cell's corners."""
    found, types = np.zeros((len(cells), 3)), mesh.cells.types[cells]
    for kind in np.unique(types).tolist():
        places = mesh.cells.offsets[cells[types == kind], None] + np.arange(CELL_TYPES[kind].corners)
        found[types == kind] = mesh.points[mesh.cells.connectivity[places]].mean(axis=1)
    return found


@dataclass(eq=False)
class Deck(Content):
    """A mesh that knows its elements' material axes, in which the solver stores their tensors."""

    frames: Mapping[int, Frame] = field(default_factory=dict)
    orientations: Array | None = None  # For each cell: a key of `frames`, GLOBAL or UNKNOWN.
    axes_at_centres: bool = False  # An element has one set of axes, as in Nastran. In Abaqus they vary within it.
