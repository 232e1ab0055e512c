"""The outside of a mesh, as curved faces.

An outer face is one that only one cell has. Where a sector is repeated round its axis, the faces that meet the next
sector are dropped. An edge is drawn as an edge of the part if it has one face, or its faces meet at over 35 degrees.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.model.cells import CELL_TYPES, CellType
from fe_fatigue.model.mesh import Mesh

_FACE_TYPES = {len(cell.nodes): cell for cell in CELL_TYPES.values() if cell.dimension == 2}
_SHARP = np.cos(np.radians(35))


@dataclass(frozen=True)
class Faces:
    """Faces of one type, wound so that their normals point out of a solid."""

    points: Array  # (faces, nodes, 3)
    nodes: Array  # (faces, nodes): their positions in the mesh
    sharp: Array  # (faces, corners): whether the edge from each corner to the next is an edge of the part

    @property
    def kind(self) -> CellType:
        return _FACE_TYPES[self.points.shape[1]]

    @cached_property
    def centres(self) -> Array:
        return self.points.mean(axis=1)

    @cached_property
    def radii(self) -> Array:
        return np.linalg.norm(self.points - self.centres[:, None], axis=2).max(axis=1)

    def normals(self, natural: Array) -> Array:
        """(faces, places, 3), not of unit length: they grow with the area."""
        slopes = self.kind.derivatives(natural)
        return np.cross(slopes[:, 0] @ self.points, slopes[:, 1] @ self.points)

    def __getitem__(self, chosen: Array) -> "Faces":
        return Faces(self.points[chosen], self.nodes[chosen], self.sharp[chosen])


def skin(mesh: Mesh, cells: Array | None = None, turns: Array | None = None) -> list[Faces]:
    """The faces that belong to one cell only, of all cells or of a mask of them, repeated under each of `turns`."""
    groups = _outer_nodes(mesh, np.ones(len(mesh.cell_types), bool) if cells is None else cells)
    if not groups:
        return []
    faces = [Faces(mesh.points[nodes], nodes, np.empty(0)) for nodes in groups]
    cut = [np.zeros(len(nodes), bool) for nodes in groups]
    if turns is not None and len(turns) > 1:
        cut = [_cut_faces(each, turns[1]) for each in faces]
    sharp = _sharp_edges(faces, groups, cut, len(mesh.points))
    faces = [replace(each, sharp=edges)[~hidden] for each, edges, hidden in zip(faces, sharp, cut, strict=True)]
    if turns is None:
        return faces
    copies = (len(turns), 1)
    return [
        Faces(
            np.concatenate([each.points @ turn.T for turn in turns]),
            np.tile(each.nodes, copies),
            np.tile(each.sharp, copies),
        )
        for each in faces
    ]


def _rings(cell: CellType) -> list[list[int]]:
    """The corners of each face, in order around it."""
    if cell.dimension == 2:
        return [list(range(cell.corners))]
    rings = []
    for face in cell.faces:
        ring = [int(node) for node in face if node < cell.corners]
        if len(ring) == 4:
            ring.sort(key=lambda node, first=ring[0]: np.linalg.norm(cell.nodes[node] - cell.nodes[first]))  # type: ignore[misc]
            ring[2:] = ring[3], ring[2]
        if len(ring) > 2:
            rings.append(ring)
    return rings


def _face_nodes(cell: CellType, ring: list[int]) -> list[int]:
    """The corners, mid-side nodes and centre, in the order of a plane cell."""
    later = {frozenset(parents): cell.corners + index for index, parents in enumerate(cell.parents)}
    wanted = [*map(frozenset, zip(ring, ring[1:] + ring[:1], strict=True)), frozenset(ring)]
    return ring + [later[parents] for parents in wanted if parents in later]


def _outer_nodes(mesh: Mesh, cells: Array) -> list[Array]:
    """The outer faces as node numbers, one array for each type of face."""
    found: dict[int, list[Array]] = {}
    for cell, ring, starts in _unshared_sides(mesh, cells):
        nodes = mesh.connectivity[starts[:, None] + np.arange(len(cell.nodes))]
        corners = mesh.points[nodes[:, ring]]
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
        outward = corners.mean(axis=1) - mesh.points[nodes[:, : cell.corners]].mean(axis=1)
        flip = ((normals * outward).sum(axis=1) < 0) & (cell.dimension == 3)
        face = np.where(flip[:, None], nodes[:, _face_nodes(cell, ring[::-1])], nodes[:, _face_nodes(cell, ring)])
        if len(face):
            found.setdefault(face.shape[1], []).append(face)
    return [np.concatenate(parts) for parts in found.values()]


def _unshared_sides(mesh: Mesh, cells: Array) -> list[tuple[CellType, list[int], Array]]:
    """For each side of each type of cell: its ring, and the offsets of the cells that share it with no other."""
    tags = np.random.default_rng(0).integers(0, 2**60, len(mesh.points))  # Their sum names a face, in any order.
    sides, keys = [], []
    for vtk in np.unique(mesh.cell_types[cells]):
        cell, starts = CELL_TYPES[vtk], mesh.offsets[:-1][cells & (mesh.cell_types == vtk)]
        for ring in _rings(cell):
            corners = mesh.connectivity[starts[:, None] + ring]
            distinct = corners != np.roll(corners, 1, axis=1)  # A collapsed cell names a node twice.
            real = distinct.sum(axis=1) > 2
            sides.append((cell, ring, starts[real]))
            keys.append((tags[corners] * distinct).sum(axis=1)[real])
    if not keys:
        return []
    _, which, counts = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    unshared = np.split(counts[which] == 1, np.cumsum([len(each) for each in keys[:-1]]))
    return [(cell, ring, starts[chosen]) for (cell, ring, starts), chosen in zip(sides, unshared, strict=True)]


def _cut_faces(faces: Faces, turn: Array) -> Array:
    """The faces of a sector that meet its neighbours'."""
    from scipy.spatial import KDTree

    distance, partner = KDTree(faces.centres).query(faces.centres @ turn.T, distance_upper_bound=faces.radii.max())
    cut = distance < 0.02 * faces.radii
    cut[partner[cut]] = True
    return cut


def _sharp_edges(faces: list[Faces], groups: list[Array], cut: list[Array], count: int) -> list[Array]:
    """Edges with one face, or between faces at an angle; but not the seams between sectors."""
    keys, normals, seams = [], [], []
    for each, nodes, hidden in zip(faces, groups, cut, strict=True):
        corners = each.kind.corners
        ends = np.sort([nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)], axis=0)
        natural = each.kind.nodes[:corners]
        keys.append((ends[0] * count + ends[1]).ravel())
        normals.append(unit(each.normals((natural + np.roll(natural, -1, axis=0)) / 2)).reshape(-1, 3))
        seams.append(np.repeat(hidden, corners))
    edges = np.concatenate(keys)
    _, first, which, counts = np.unique(edges, return_index=True, return_inverse=True, return_counts=True)
    normal = np.concatenate(normals)
    bent = np.abs((normal * normal[first[which]]).sum(axis=1)) < _SHARP
    is_crease, is_seam = np.bincount(which, bent) > 0, np.bincount(which, np.concatenate(seams)) > 0
    sharp = ((counts == 1) | is_crease) & ~is_seam
    parts = np.split(sharp[which], np.cumsum([len(each) for each in keys]))
    return [part.reshape(len(nodes), -1) for part, nodes in zip(parts, groups, strict=False)]
