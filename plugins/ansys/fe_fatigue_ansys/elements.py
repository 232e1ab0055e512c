"""Ansys's continuum elements as VTK cells. A brick or quadrilateral with repeated nodes is a simpler shape."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fe_fatigue_ansys.records import Array

_BRICKS = (5, 45, 62, 64, 65, 95, 185, 186, 215, 216, 225, 226)
_TETRAHEDRA = (92, 98, 187, 217, 227, 285)
_PLANES = (2, 13, 42, 82, 182, 183, 212, 213, 222, 223)


class Shape(NamedTuple):
    linear: str
    quadratic: str
    corners: list[int]
    midsides: list[int]


_BRICK = Shape("hexahedron", "hexahedron20", [*range(8)], [*range(8, 20)])
_WEDGE = Shape("wedge", "wedge15", [0, 1, 2, 4, 5, 6], [8, 9, 11, 12, 13, 15, 16, 17, 18])
_PYRAMID = Shape("pyramid", "pyramid13", [0, 1, 2, 3, 4], [8, 9, 10, 11, 16, 17, 18, 19])
_BRICK_TETRA = Shape("tetra", "tetra10", [0, 1, 2, 4], [8, 9, 11, 16, 17, 18])
_TETRA = Shape("tetra", "tetra10", [0, 1, 2, 3], [*range(4, 10)])
_QUAD = Shape("quad", "quad8", [0, 1, 2, 3], [4, 5, 6, 7])
_QUAD_TRIANGLE = Shape("triangle", "triangle6", [0, 1, 2], [4, 5, 7])
_TRIANGLE = Shape("triangle", "triangle6", [0, 1, 2], [3, 4, 5])


def is_continuum(routine: int) -> bool:
    return routine in (*_BRICKS, *_TETRAHEDRA, *_PLANES)


def cells(routine: int, stressed: int, nodes: Array) -> Iterator[tuple[str, Array, list[int], list[int]]]:
    """For elements of one type, with `stressed` corners: each cell type, its rows, its corners and all its nodes."""
    base_collapsed, top_collapsed = nodes[:, 2] == nodes[:, 3], (nodes[:, 4:8] == nodes[:, 4:5]).all(axis=1)
    if routine in _BRICKS:
        wedge = base_collapsed & ~top_collapsed & (nodes[:, 6] == nodes[:, 7])
        shapes = [
            (_BRICK_TETRA, base_collapsed & top_collapsed),
            (_PYRAMID, ~base_collapsed & top_collapsed),
            (_WEDGE, wedge),
            (_BRICK, ~top_collapsed & ~wedge),
        ]
    elif routine in _TETRAHEDRA or stressed == 3:
        shapes = [(_TETRA if routine in _TETRAHEDRA else _TRIANGLE, np.ones(len(nodes), bool))]
    else:
        shapes = [(_QUAD_TRIANGLE, base_collapsed), (_QUAD, ~base_collapsed)]
    for shape, chosen in shapes:
        has_midsides = nodes[:, shape.midsides].any(axis=1)
        for name, mask, extra in ((shape.linear, ~has_midsides, []), (shape.quadratic, has_midsides, shape.midsides)):
            if len(rows := np.flatnonzero(chosen & mask)):
                yield name, rows, shape.corners, shape.corners + extra


def euler_axes(degrees: Array) -> Array:
    """The element's axes, as rows, from its angles about z, then the new x, then the new y."""
    axes = np.broadcast_to(np.eye(3), (*degrees.shape[:-1], 3, 3)).copy()
    for angle, (first, second) in zip(np.moveaxis(np.radians(degrees), -1, 0), [(0, 1), (1, 2), (2, 0)], strict=True):
        cos, sin = np.cos(angle)[..., None], np.sin(angle)[..., None]
        one, two = axes[..., first, :], axes[..., second, :]
        axes[..., first, :], axes[..., second, :] = cos * one + sin * two, cos * two - sin * one
    return axes
