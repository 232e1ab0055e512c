"""A sample of a model's cells, with the gradients within them and the normals of their outer faces.

Half are the most stressed cells of a random draw, where a misreading matters. The other half are taken at random.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.model.cells import CELL_TYPES, CellType
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.tensors import von_mises

_DRAWN = 20_000  # Cells or nodes, at random.
_KEPT = 500  # Of those drawn: the most stressed, and as many again at random.


class Block(NamedTuple):
    """Sampled cells of one type."""

    cell: CellType
    nodes: Array  # (cells, nodes of one) positions in `Sample.nodes`
    gradients: Array  # (cells, 3, nodes of one): the shape functions' gradients at the centre


class Sample:
    """Cells with a finite stress, and their nodes. A mesh without cells has nodes and nothing else.

    Methods take values with a row for each of `nodes`.
    """

    def __init__(self, mesh: Mesh, stress: Array) -> None:
        self.mesh, self.blocks = mesh, list[Block]()
        if not mesh.dimension:
            drawn = _drawn(len(stress))
            self.nodes = _kept(drawn, von_mises(stress[drawn]))
            return
        drawn, levels = _drawn(len(mesh.cell_types)), np.zeros(len(mesh.cell_types))
        for _, cells, nodes in _by_type(mesh, drawn):
            levels[cells] = von_mises(stress[nodes]).max(axis=1)
        groups = list(_by_type(mesh, _kept(drawn, levels[drawn])))
        self.nodes = np.unique(np.concatenate([np.empty(0, int), *(nodes.ravel() for _, _, nodes in groups)]))
        self._cells = np.concatenate([np.empty(0, int), *(cells for _, cells, _ in groups)])
        for cell, _, nodes in groups:
            gradients = shape_gradients(cell, mesh.points[nodes], cell.centre)
            self.blocks.append(Block(cell, np.searchsorted(self.nodes, nodes), gradients))

    @cached_property
    def points(self) -> Array:
        return self.mesh.points[self.nodes]

    @cached_property
    def plane_normal(self) -> Array | None:
        """Zero for a solid. None where there are no cells, or they form a curved surface."""
        if self.mesh.dimension != 2:
            return np.zeros(3) if self.mesh.dimension else None
        extents, axes = np.linalg.eigh(np.cov(self.points.T))
        return axes[:, 0] if extents[0] <= 1e-6 * extents[2] else None

    def at_centres(self, values: Array) -> Array:
        return np.concatenate([cell.shape(cell.centre[None])[0] @ values[nodes] for cell, nodes, _ in self.blocks])

    def centre_gradient(self, values: Array) -> Array:
        """The gradient of nodal values at each cell's centre, as (cells, 3, columns)."""
        return np.nan_to_num(np.concatenate([block.gradients @ values[block.nodes] for block in self.blocks]))

    def at_corners(self, values: Array) -> Array:
        return values[self._corners]

    def corner_gradient(self, values: Array) -> Array:
        """The same at the corner nodes. As in a solver, it is a mean over the cells at each."""
        total, counts = np.zeros((len(self.nodes), 3, values.shape[1])), np.zeros(len(self.nodes))
        for cell, nodes, _ in self.blocks:
            for corner in range(cell.corners):
                gradients = shape_gradients(cell, self.points[nodes], cell.nodes[corner])
                np.add.at(total, nodes[:, corner], gradients @ values[nodes])
                np.add.at(counts, nodes[:, corner], 1)
        return np.nan_to_num(total[self._corners] / counts[self._corners, None, None])

    @cached_property
    def _corners(self) -> Array:
        return np.unique(np.concatenate([nodes[:, : cell.corners].ravel() for cell, nodes, _ in self.blocks]))

    @cached_property
    def sizes(self) -> Array:
        """Each cell's least width."""
        return np.concatenate([1 / np.linalg.norm(block.gradients, axis=(1, 2)) for block in self.blocks])

    @cached_property
    def surface(self) -> tuple[Array, Array]:
        """For each corner of each outer face of the cells: its place in `nodes`, and the face's normal there."""
        outer, start, places, normals = self._outer_faces(), 0, [], []
        for cell, nodes, _ in self.blocks:
            for face, members in enumerate(cell.faces):
                own = nodes[outer[start : start + len(nodes), face]]
                for corner in members[members < cell.corners]:
                    inverse = natural_gradients(cell, self.points[own], cell.nodes[corner])
                    places.append(own[:, corner])
                    normals.append(inverse @ cell.planes[face, :3])
            start += len(nodes)
        return np.concatenate(places), unit(np.concatenate(normals))

    def _outer_faces(self) -> Array:
        """A mask (cells, 6) of the faces that have no neighbour. Only the cells beside the sample are searched."""
        from fe_fatigue.geometry.topology import BOUNDARY, topology  # It loads numba.

        mesh, sampled = self.mesh, np.zeros(len(self.mesh.points), bool)
        sampled[self.nodes] = True
        shared = np.add.reduceat(sampled[mesh.connectivity], mesh.offsets[:-1], dtype=np.int8)
        near = shared >= mesh.dimension  # A face has at least that many corners.
        patch = mesh.only(near)
        nodes, connectivity = np.unique(patch.connectivity, return_inverse=True)
        patch = Mesh(mesh.points[nodes], mesh.node_ids[nodes], patch.cell_types, patch.offsets, connectivity)
        neighbours = topology(patch).neighbours
        return neighbours[np.searchsorted(np.flatnonzero(near), self._cells)] == BOUNDARY


def _drawn(count: int) -> Array:
    """Some of `count` positions, in a random order that is the same in every run."""
    return np.random.default_rng(0).choice(count, min(count, _DRAWN), replace=False)


def _kept(drawn: Array, levels: Array) -> Array:
    drawn, levels = drawn[np.isfinite(levels)], levels[np.isfinite(levels)]
    return np.union1d(drawn[:_KEPT], drawn[np.argsort(-levels)[:_KEPT]])


def _by_type(mesh: Mesh, cells: Array) -> Iterator[tuple[CellType, Array, Array]]:
    """Each type, its cells among these, and their nodes."""
    for kind in np.unique(mesh.cell_types[cells]).tolist():
        cell, own = CELL_TYPES[kind], cells[mesh.cell_types[cells] == kind]
        yield cell, own, mesh.connectivity[mesh.offsets[own, None] + np.arange(len(cell.nodes))]


def _derivatives(cell: CellType, natural: Array) -> Array:
    """The shape functions' derivatives, taken a little towards the centre: an apex or collapsed edge has none."""
    return cell.derivatives((natural + 1e-3 * (cell.centre - natural))[None])[0]


def natural_gradients(cell: CellType, points: Array, natural: Array) -> Array:
    """The inverse Jacobian (cells, 3, 3) at one place in each cell. Its columns are the natural coordinates."""
    tangents = _derivatives(cell, natural) @ points
    first, second, third = tangents.transpose(1, 0, 2)
    third = third if cell.dimension == 3 else np.cross(first, second)
    duals = np.stack([np.cross(second, third), np.cross(third, first), np.cross(first, second)], axis=2)
    volumes = (duals[:, :, 0] * first).sum(axis=1)[:, None, None]
    return np.divide(duals, volumes, out=np.zeros(duals.shape), where=volumes != 0)


def shape_gradients(cell: CellType, points: Array, natural: Array) -> Array:
    """The shape functions' gradients (cells, 3, nodes of one) at one place in each cell."""
    return natural_gradients(cell, points, natural) @ _derivatives(cell, natural)
