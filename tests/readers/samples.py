"""A small model with a linear stress field, and checks of what is read back."""

from dataclasses import dataclass

import numpy as np
import pytest
import pyvista as pv

from fe_fatigue.api.front import behind
from fe_fatigue.model.cells import BY_NAME, CELL_TYPES
from fe_fatigue.model.tensors import to_matrix, von_mises

SLOPES = np.array([[11, -3, 5, 2, 7, -4], [-6, 13, 1, -8, 3, 9], [4, 2, -12, 6, -5, 10]], float)
SOLIDS = ["tetra", "tetra10", "wedge", "wedge15", "hexahedron", "hexahedron20"]
PYRAMIDS = ["pyramid", "pyramid13"]
SKEW = np.array([[2, 0.25, 0], [0.5, 1.5, 0.25], [0, 0.25, 1]])
ABAQUS = [0, 1, 2, 3, 5, 4]  # The columns xx, yy, zz, xy, xz, yz.


def linear(points):
    return np.array([100.0, 60, 30, 25, -15, 8]) + points @ SLOPES


@dataclass
class Sample:
    points: np.ndarray
    blocks: list

    @property
    def ids(self):
        return 10 + 3 * np.arange(len(self.points))

    @property
    def stress(self):
        return linear(self.points)

    def grid(self, **arrays):
        cells = np.concatenate([[len(row), *row] for _, nodes in self.blocks for row in nodes])
        grid = pv.UnstructuredGrid(cells, [BY_NAME[name].vtk for name, rows in self.blocks for _ in rows], self.points)
        grid.point_data.update(arrays)
        return grid

    def ordered(self, nodes, corners, groups):
        """A cell's nodes as a manual lists them: the corners, then the node amid each group of corners, from 1."""
        found = list(nodes[:corners])
        for group in groups.split()[: len(nodes) - corners]:
            middle = self.points[[nodes[int(digit) - 1] for digit in group]].mean(axis=0)
            found.append(nodes[np.linalg.norm(self.points[nodes] - middle, axis=1).argmin()])
        return np.array(found)


def apart(names=SOLIDS):
    """One skewed cell of each type."""
    points, blocks = [], []
    for place, name in enumerate(names):
        cell = BY_NAME[name]
        corners = cell.nodes[: cell.corners]
        nodes = np.vstack([corners, *(corners[list(each)].mean(axis=0) for each in cell.parents)])
        blocks.append((name, len(points) + np.arange(len(nodes))[None]))
        points += list((nodes + np.array([2 * place, 0, 0])) @ (SKEW if cell.dimension == 3 else SKEW * [1, 1, 0]))
    return Sample(np.array(points), blocks)


def bricks(count=2):
    """A row of unit bricks along x."""
    points = np.array([(x, y, z) for x in range(count + 1) for y, z in [(0, 0), (1, 0), (1, 1), (0, 1)]], float)
    return Sample(points, [("hexahedron", 4 * np.arange(count)[:, None] + [0, 4, 5, 1, 3, 7, 6, 2])])


def check_cells(model):
    """By VTK's own shape functions: each solid has a positive Jacobian, and gives a linear field back exactly."""
    mesh = behind(model).mesh
    cells = np.insert(mesh.connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    grid = pv.UnstructuredGrid(cells, mesh.cell_types, mesh.points)
    for index in range(0, grid.n_cells, grid.n_cells // 60 + 1):
        cell, kind = grid.GetCell(index), CELL_TYPES[mesh.cell_types[index]]
        nodes = mesh.points[mesh.connectivity[mesh.offsets[index] : mesh.offsets[index + 1]]]
        size = np.ptp(nodes, axis=0).max()
        for place, parents in enumerate(kind.parents, kind.corners):
            assert np.linalg.norm(nodes[place] - nodes[list(parents)].mean(axis=0)) < 0.12 * size, kind.name
        slopes, weights = np.zeros(kind.dimension * len(nodes)), np.zeros(len(nodes))
        cell.InterpolateDerivs([0.2, 0.3, 0.15], slopes)
        cell.InterpolateFunctions([0.2, 0.3, 0.15], weights)
        assert kind.dimension == 2 or np.linalg.det(slopes.reshape(3, -1) @ nodes) > 0, kind.name
        assert (weights @ nodes >= nodes.min(axis=0) - 1e-9).all() and (
            weights @ nodes <= nodes.max(axis=0) + 1e-9
        ).all()


def check_linear(model, step=-1, scale=1, atol=1e-9):
    used = behind(model).mesh.used
    np.testing.assert_allclose(model.stress(step)[used], scale * linear(model.points)[used], atol=atol, rtol=0)
    check_cells(model)


def check_expected(model, expected, first=None, step=-1):
    """The manifest's values, within 1e-4 of the peak. `first` is the number of the first node, if it counts places."""
    stress, peak = model.stress(step), expected["max_von_mises"]["value"]
    node = expected["probe"]["node"]
    row = node - first if first is not None else list(model.node_ids).index(node)
    np.testing.assert_allclose(stress[row], expected["probe"]["xx_yy_zz_xy_yz_xz"], atol=1e-4 * peak, rtol=0)
    stress = stress[np.isfinite(stress).all(axis=1)]
    assert von_mises(stress).max() == pytest.approx(peak, rel=1e-4)
    assert np.linalg.eigvalsh(to_matrix(stress)).max() == pytest.approx(
        expected["max_principal"]["value"], abs=1e-4 * peak
    )


def warned(model, words):
    return any(words in warning for warning in model.warnings)
