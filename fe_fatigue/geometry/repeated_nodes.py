"""Joins a mesh whose nodes are repeated for each element, as some solvers write one, so that paths can cross it.

Any other mesh is left as it is: there, nodes at one place are the faces of a crack, or bodies in contact. In a mesh of
loose elements those can only be told by a field that is continuous between elements, and jumps across them.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.topology import BOUNDARY

_REPEATED = 0.8  # A mesh whose distinct places are a greater share of its nodes than this is not searched.
_MOST_CELLS = 512  # In one element, as a solver subdivides it for output.
_SAME = 1e-5  # Of a field's largest value: a smaller jump is rounding.


def joined(body: Body, continuous: Iterable[Array]) -> tuple[Body, bool]:
    """The body with its copies merged and their states averaged, if it is such a mesh; and whether cracks stay open.

    `continuous` has nodal fields, such as the displacement, that may be continuous between elements.
    """
    mesh, nodes = body.mesh, np.flatnonzero(body.mesh.used & ~np.isnan(body.intensity))
    places = (mesh.points[nodes] - mesh.points[nodes[0]]).astype(np.float32) @ np.array([1.0, np.e, np.pi])
    if len(np.unique(places)) > _REPEATED * len(nodes) or not _is_loose(body):
        return body, True
    from scipy.spatial import cKDTree

    pairs = nodes[cKDTree(mesh.points[nodes]).query_pairs(1e-3 * body.cell_sizes(nodes).min(), output_type="ndarray")]
    told_apart = False
    for field in (*continuous, body.states.reshape(len(body.states), -1)):
        same = np.abs(field[pairs[:, 0]] - field[pairs[:, 1]]).max(axis=1) <= _SAME * np.nanmax(np.abs(field))
        if told_apart := len(pairs) > 0 and same.mean() > _REPEATED:
            pairs = pairs[same]
            break
    group = _groups(len(mesh.points), pairs)
    original = np.unique(group, return_index=True)[1][group]
    states = np.zeros(body.states.shape)
    np.add.at(states, original, body.states / np.bincount(group)[group, None, None])
    copies = original != np.arange(len(original))
    intensity = np.where(copies, np.nan, np.bincount(group, body.intensity)[group] / np.bincount(group)[group])
    merged = replace(mesh, connectivity=original[mesh.connectivity])
    return Body(merged, states[original], body.envelope, intensity, original), bool(told_apart)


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
