"""The cell types that are assessed: nodes in VTK's order, shape functions and faces.

Everything follows from three facts about a type: where its nodes lie in natural coordinates, the monomials that
its shape functions span, and the half-spaces that bound it. Nothing depends on winding.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fe_fatigue.core.arrays import Array


@dataclass(frozen=True, eq=False)
class CellType:
    name: str  # meshio's name
    vtk: int
    dimension: int
    corners: int  # The first nodes are the corners.
    parents: tuple[tuple[int, ...], ...]  # For each later node, the corners whose centre it is.
    nodes: Array  # (nodes, 3) natural coordinates, each from 0 to 1
    powers: Array  # (monomials, 3) exponents
    coefficients: Array  # (monomials, nodes)
    planes: Array  # (faces, 4): the cell is where a . xi <= b, for each row (a, b)

    def shape(self, natural: Array) -> Array:
        """The shape functions (points, nodes) at natural coordinates (points, 3)."""
        return _monomials(natural, self.powers) @ self.coefficients

    def derivatives(self, natural: Array) -> Array:
        """The shape functions' derivatives (points, 3, nodes) with respect to the natural coordinates."""
        rows = [_monomials(natural, np.maximum(self.powers - step, 0)) * (self.powers @ step) for step in np.eye(3)]
        return np.stack(rows, axis=1) @ self.coefficients

    @property
    def centre(self) -> Array:
        return self.nodes[: self.corners].mean(axis=0)

    @property
    def linear(self) -> "CellType":
        """The type of the same shape that has only corners."""
        return _LINEAR[self.dimension, self.corners]

    @property
    def faces(self) -> list[Array]:
        """The nodes on each of `planes`, corners first."""
        faces = []
        for *normal, offset in self.planes:
            normal_array = np.array(normal)
            # At a point of the face that has no symmetry, the shape functions of its nodes alone are not zero.
            point = np.array([0.23, 0.31, 0.17 * (self.dimension - 2)])
            point += normal_array * (offset - point @ normal_array) / (normal_array @ normal_array)
            faces.append(np.flatnonzero(np.abs(self.shape(point[None])[0]) > 1e-9))
        return faces


def _monomials(natural: Array, powers: Array) -> Array:
    return np.prod(np.asarray(natural, float)[:, None, :] ** powers, axis=2)


def _cell(
    name: str, vtk: int, outline: tuple[list, list], parents: Sequence[tuple[int, ...]], spans: Callable[..., bool]
) -> CellType:
    """`outline` is the corners and the bounding planes. `spans` says which exponents of r, s and t give a monomial."""
    corners, planes = (np.array(part, float) for part in outline)
    nodes = np.vstack([corners, *(corners[list(each)].mean(axis=0) for each in parents)])
    dimension = 3 if corners[:, 2].any() else 2
    powers = np.array([p for p in product(range(3), range(3), range(3 if dimension == 3 else 1)) if spans(*p)])
    coefficients = np.linalg.inv(_monomials(nodes, powers)).round(9)
    return CellType(name, vtk, dimension, len(corners), tuple(parents), nodes, powers, coefficients, planes)


def _pyramid(name: str, vtk: int, brick: CellType, groups: list[list[int]], parents: list) -> CellType:
    """A brick whose top face is drawn into one point, as Ansys defines it."""
    return replace(
        brick,
        name=name,
        vtk=vtk,
        corners=5,
        parents=tuple(parents),
        nodes=np.array([brick.nodes[group].mean(axis=0) for group in groups]),
        coefficients=np.stack([brick.coefficients[:, group].sum(axis=1) for group in groups], axis=1),
    )


def _ring(*corners: int) -> list[tuple[int, ...]]:
    """The edges round a face."""
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


def _extruded(outline: tuple[list, list]) -> tuple[list, list]:
    corners, planes = outline
    return [*corners, *((r, s, 1) for r, s, _ in corners)], [*planes, (0, 0, -1, 0), (0, 0, 1, 1)]


_TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(-1, 0, 0, 0), (0, -1, 0, 0), (1, 1, 0, 1)]
_QUAD = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [(-1, 0, 0, 0), (0, -1, 0, 0), (1, 0, 0, 1), (0, 1, 0, 1)]
_TETRA = [*_TRIANGLE[0], (0, 0, 1)], [(-1, 0, 0, 0), (0, -1, 0, 0), (0, 0, -1, 0), (1, 1, 1, 1)]
_WEDGE, _BRICK = _extruded(_TRIANGLE), _extruded(_QUAD)
_WEDGE_EDGES = [*_ring(0, 1, 2), *_ring(3, 4, 5), (0, 3), (1, 4), (2, 5)]
_WEDGE_FACES = [(0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)]
_BRICK_EDGES = [*_ring(0, 1, 2, 3), *_ring(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7)]
_BRICK_FACES = [(0, 3, 7, 4), (1, 2, 6, 5), (0, 1, 5, 4), (3, 2, 6, 7), (0, 1, 2, 3), (4, 5, 6, 7)]
_HEX8 = _cell("hexahedron", 12, _BRICK, [], lambda *p: max(p) < 2)
_HEX20 = _cell("hexahedron20", 25, _BRICK, _BRICK_EDGES, lambda *p: p.count(2) < 2)

CELL_TYPES: dict[int, CellType] = {
    cell.vtk: cell
    for cell in (
        _cell("triangle", 5, _TRIANGLE, [], lambda *p: sum(p) < 2),
        _cell("triangle6", 22, _TRIANGLE, _ring(0, 1, 2), lambda *p: sum(p) < 3),
        _cell("quad", 9, _QUAD, [], lambda *p: max(p) < 2),
        _cell("quad8", 23, _QUAD, _ring(0, 1, 2, 3), lambda *p: p.count(2) < 2),
        _cell("quad9", 28, _QUAD, [*_ring(0, 1, 2, 3), (0, 1, 2, 3)], lambda *p: True),
        _cell("tetra", 10, _TETRA, [], lambda *p: sum(p) < 2),
        _cell("tetra10", 24, _TETRA, [*_ring(0, 1, 2), (0, 3), (1, 3), (2, 3)], lambda *p: sum(p) < 3),
        _cell("wedge", 13, _WEDGE, [], lambda r, s, t: r + s < 2 and t < 2),
        _cell("wedge15", 26, _WEDGE, _WEDGE_EDGES, lambda r, s, t: r + s < 3 and r + s + t < 4),
        _cell("wedge18", 32, _WEDGE, _WEDGE_EDGES + _WEDGE_FACES, lambda r, s, t: r + s < 3),
        _HEX8,
        _HEX20,
        _cell("hexahedron27", 29, _BRICK, [*_BRICK_EDGES, *_BRICK_FACES, tuple(range(8))], lambda *p: True),
        _pyramid("pyramid", 14, _HEX8, [[0], [1], [2], [3], [4, 5, 6, 7]], []),
        _pyramid(
            "pyramid13",
            27,
            _HEX20,
            [[0], [1], [2], [3], [4, 5, 6, 7, 12, 13, 14, 15], *([node] for node in (8, 9, 10, 11, 16, 17, 18, 19))],
            [*_ring(0, 1, 2, 3), (0, 4), (1, 4), (2, 4), (3, 4)],
        ),
    )
}
BY_NAME = {cell.name: cell for cell in CELL_TYPES.values()}
_LINEAR = {(cell.dimension, cell.corners): cell for cell in CELL_TYPES.values() if not cell.parents}
