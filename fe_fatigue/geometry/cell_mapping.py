"""The cell types as tables that compiled code can index by VTK number, and the mapping of one cell."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array, inner
from fe_fatigue.model.cells import CELL_TYPES, CellType

MOST_NODES = 27
Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]


def _table(entry: Callable[[CellType], Any], *shape: int, fill: float = 0.0) -> Array:
    table = np.full((max(CELL_TYPES) + 1, *shape), fill)
    for number, cell in CELL_TYPES.items():
        value = np.asarray(entry(cell))
        place: list[Any] = [number, *map(slice, value.shape)]
        table[tuple(place)] = value
    return table


def _polynomials(cell: CellType) -> Array:
    factors = np.zeros((len(cell.nodes), 27))
    factors[:, cell.powers @ [9, 3, 1]] = cell.coefficients.T
    return factors


def _faces(cell: CellType) -> list[list[int]]:
    return [[*face, *[-1] * (10 - len(face))] for face in cell.faces]


DIMENSION = _table(lambda cell: cell.dimension, fill=0)
CORNERS = _table(lambda cell: cell.corners, fill=0)
SIDES = _table(lambda cell: len(cell.planes), fill=0)
POLYNOMIALS = _table(_polynomials, MOST_NODES, 27)  # Each shape function's factors on r^i s^j t^k, at 9i + 3j + k.
PLANES = _table(lambda cell: cell.planes, 6, 4)
CENTRE = _table(lambda cell: cell.centre, 3)
FACES = _table(_faces, 6, 10, fill=-1)  # Each face's nodes, corners first, ended by -1.
AT_CENTRE = _table(lambda cell: cell.derivatives(cell.centre[None])[0], 3, MOST_NODES)
# The shape functions' derivatives at each node: just inside it, since an apex or a collapsed edge has none.
AT_NODES = _table(lambda cell: cell.derivatives(cell.nodes + 1e-7 * (cell.centre - cell.nodes)), 27, 3, MOST_NODES)
AT_FACES = _table(
    lambda cell: cell.derivatives(np.array([cell.nodes[face].mean(axis=0) for face in cell.faces])), 6, 3, MOST_NODES
)


@inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def add(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inner
def row(array: Array, index: int) -> Vector:
    return array[index, 0], array[index, 1], array[index, 2]


@inner
def duals(a: Vector, b: Vector, c: Vector, dimension: int) -> Matrix:
    """The gradients of the natural coordinates, from the tangents along them. A plane cell's third is zero."""
    zero = (0.0, 0.0, 0.0)
    across = cross(a, b)
    third = across if dimension == 2 else c
    over = 1 / dot(across, third)
    return add(zero, over, cross(b, third)), add(zero, over, cross(third, a)), add(zero, over * (dimension - 2), across)


@inner
def tangents_at(points: Array, nodes: Array, derivatives: Array) -> Matrix:
    """In the cell that has these `nodes`, at the point where its shape functions have these `derivatives`."""
    a = b = c = (0.0, 0.0, 0.0)
    origin = row(points, nodes[0])
    for index, node in enumerate(nodes):
        point = add(row(points, node), -1.0, origin)
        a = add(a, derivatives[0, index], point)
        b = add(b, derivatives[1, index], point)
        c = add(c, derivatives[2, index], point)
    return a, b, c


@inner
def duals_at(points: Array, nodes: Array, kind: int, derivatives: Array) -> Matrix:
    a, b, c = tangents_at(points, nodes, derivatives)
    return duals(a, b, c, DIMENSION[kind])


@inner
def face_normal(gradients: Matrix, kind: int, face: int) -> Vector:
    """Outward, and of any length, from the gradients of the natural coordinates."""
    (r, s, t), zero = gradients, (0.0, 0.0, 0.0)
    return add(add(add(zero, PLANES[kind, face, 0], r), PLANES[kind, face, 1], s), PLANES[kind, face, 2], t)
