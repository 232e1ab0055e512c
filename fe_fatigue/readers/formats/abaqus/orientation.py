"""Abaqus's *ORIENTATION, after its keywords reference."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.formats.coordinate_systems import Frame

# Abaqus's spherical axes are radial, hoop and meridional. A frame's are radial, away from the pole, and hoop.
_SPHERICAL = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


def rotation(axis: Array, degrees: float) -> Array:
    """The matrix that turns row vectors about an axis, by the right-hand rule."""
    axis, angle = axis / np.linalg.norm(axis), np.radians(degrees)
    along = np.outer(axis, axis)
    return along + (np.eye(3) - along) * np.cos(angle) + np.cross(axis, np.eye(3)) * np.sin(angle)


def reals(line: str) -> list[float]:
    return [float(each.strip().upper().replace("D", "E") or 0) for each in line.rstrip(", ").split(",")]


@dataclass(frozen=True)
class Orientation:
    system: str
    definition: str
    lines: tuple[str, ...]

    def frame(self, locate: Callable[[Array], Array], place: Callable[[Array], Array]) -> Frame | None:
        """None where a subroutine, a distribution or each element's own nodes give the axes.

        `locate` gives the coordinates of node numbers, and `place` moves points as the instance is moved.
        """
        if self.system == "USER" or self.definition not in ("COORDINATES", "NODES"):
            return None
        try:
            first, second = (reals(line) for line in (*self.lines, "", "")[:2])
            given = np.array(first) if self.definition == "COORDINATES" else locate(np.trim_zeros(np.array(first), "b"))
        except ValueError:
            return None
        a, b, origin = place(np.append(given, np.zeros(9))[:9].reshape(3, 3))
        about, degrees = [*second, 0][:2]
        if about not in (0, 1, 2, 3):
            return None
        turn = rotation(np.eye(3)[int(about or 1) - 1], degrees)
        if self.system == "RECTANGULAR":
            return _frame("R", origin, np.cross(a - origin, b - origin), a - origin, turn)
        if self.system == "ZRECTANGULAR":
            return _frame("R", origin, a - origin, b - origin, turn)
        # A point on the pole has no radial direction. It takes the one that the part's own axes suggest.
        directions = place(np.eye(3)) - place(np.zeros((1, 3)))
        across = directions[np.abs(directions @ (b - a)).argmin()]
        if self.system == "CYLINDRICAL":
            return _frame("C", a, b - a, across, turn)
        return _frame("S", a, b - a, across, turn @ _SPHERICAL) if self.system == "SPHERICAL" else None


def _frame(kind: str, origin: Array, third: Array, towards_first: Array, turn: Array) -> Frame | None:
    second = np.cross(third, towards_first)
    axes = np.array([np.cross(second, third), second, third])
    return Frame(kind, origin, axes / np.linalg.norm(axes, axis=1, keepdims=True), turn) if second.any() else None
