"""Joins nodes that stand for one point of the material, so that paths can start from it and cross it.

Nodes of one cell that lie at one place are always joined: a crack tip's collapsed cells may keep several, and rounding
can draw tiny cells together. So are the nodes of a mesh of loose elements, as some solvers write one. Anywhere else,
nodes at one place are the faces of a crack, or bodies in contact. Among loose elements those can only be told by a
field that is continuous between elements, and jumps across them.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.topology import BOUNDARY
from fe_fatigue.model.mesh import Mesh

_REPEATED = 0.8  # A mesh whose distinct places are a greater share of its nodes than this is not searched.
_MOST_CELLS = 512  # In one element, as a solver subdivides it for output.
_SAME = 1e-5  # Of a field's largest value: a smaller jump is rounding.


def joined(body: Body, continuous: Iterable[Array]) -> tuple[Body, bool]:
    """The body with its copies merged and their states averaged, and whether its cracks are sure to stay open.

    `continuous` has nodal fields, such as the displacement, that may be continuous between elements.
    """
    mesh, nodes = body.mesh, np.flatnonzero(body.mesh.used & ~np.isnan(body.intensity))
    keys = (mesh.points[nodes] - mesh.points[nodes[0]]).astype(np.float32) @ np.sqrt([1.0, 2.0, 3.0])
    if np.diff(np.sort(keys)).all():  # The usual case, and far quicker to tell than which nodes share a place.
        return body, True
    _, place, counts = np.unique(keys, return_inverse=True, return_counts=True)
    if len(counts) <= _REPEATED * len(nodes) and _is_loose(body):
        pairs, cracks_open = _between_loose_elements(body, nodes, continuous)
    else:
        pairs, cracks_open = _within_cells(mesh, nodes[counts[place] > 1]), True
    return _merged(body, pairs) if len(pairs) else body, cracks_open


def _within_cells(mesh: Mesh, nodes: Array) -> Array:
    """Pairs of these nodes that share a cell and a place."""
    entries = np.flatnonzero(np.isin(mesh.connectivity, nodes))
    members, cells = mesh.connectivity[entries], np.searchsorted(mesh.offsets, entries, "right")
    where = np.column_stack([mesh.points[members], cells])
    order = np.lexsort(where.T)
    pairs = np.column_stack([members[order[:-1]], members[order[1:]]])
    return pairs[(where[order[:-1]] == where[order[1:]]).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]


def _between_loose_elements(body: Body, nodes: Array, continuous: Iterable[Array]) -> tuple[Array, bool]:
    """Pairs of these nodes at one place, and whether a field told the faces of cracks apart."""
    from scipy.spatial import cKDTree

    tolerance = 1e-3 * body.cell_sizes(nodes).min()
    pairs = nodes[cKDTree(body.mesh.points[nodes]).query_pairs(tolerance, output_type="ndarray")]
    for field in (*continuous, body.states.reshape(len(body.states), -1)):
        same = np.abs(field[pairs[:, 0]] - field[pairs[:, 1]]).max(axis=1) <= _SAME * np.nanmax(np.abs(field))
        if len(pairs) and same.mean() > _REPEATED:
            return pairs[same], True
    return pairs, False


def _merged(body: Body, pairs: Array) -> Body:
    mesh = body.mesh
    group = _groups(len(mesh.points), pairs)
    original = np.unique(group, return_index=True)[1][group]
    states = np.zeros(body.states.shape)
    np.add.at(states, original, body.states / np.bincount(group)[group, None, None])
    copies = original != np.arange(len(original))
    intensity = np.where(copies, np.nan, np.bincount(group, body.intensity)[group] / np.bincount(group)[group])
    merged = replace(mesh, connectivity=original[mesh.connectivity])
    return Body(merged, states[original], body.envelope, intensity, original)


def _is_loose(body: Body) -> bool:
    """Whether the mesh is in many small pieces."""
    neighbours = body.topology.neighbours
    cells, sides = np.nonzero(neighbours > BOUNDARY)
    sizes = np.bincount(_groups(len(neighbours), np.column_stack([cells, neighbours[cells, sides]])))
    return len(sizes) > 1 and sizes.max() <= min(_MOST_CELLS, max(1, len(neighbours) / 8))


def _groups(count: int, pairs: Array) -> Array:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(coo_array((np.ones(len(pairs)), pairs.T), (count, count)), directed=False)[1]
