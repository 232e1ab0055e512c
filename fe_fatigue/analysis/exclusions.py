"""[[exclude]]: supports, point loads and contact edges, whose stress is the model's and not the part's."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from fe_fatigue.analysis.selection import Selection, chosen_nodes, how_to_place
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.geometry.body import Body
from fe_fatigue.model.solution import Solution
from fe_fatigue.model.tensors import to_matrix

_NEIGHBOURS = {2: 16, 3: 80}  # Surface nodes, by the mesh's dimension: those a few elements round.
_ALIKE = float(np.cos(np.radians(45)))
_PEAK = 0.85  # Of the stress at a peak: three in four of its neighbours have less.
_LOADED = 0.5  # Of the stress: the traction on a support or a plane of symmetry.
_PLANE = 0.15  # Of the neighbours: fewer loaded ones than this are those of a point load.
_LEANING = float(np.sin(np.radians(10)))
_FRICTION = 0.2  # Of the stress: a plane of symmetry has less shear on it than this, even in a coarse mesh.


class Exclusion(Selection):
    """Nodes that get no life and cannot govern. Paths may still cross them."""

    _table: ClassVar[str] = "[[exclude]]"


def excluded_nodes(exclusions: Sequence[Exclusion], model: Solution) -> Array:
    """A mask of the model's nodes."""
    excluded = np.zeros(len(model.node_ids), bool)
    for number, exclusion in enumerate(exclusions, 1):
        chosen = chosen_nodes(exclusion, model) & model.mesh.used
        if not chosen.any():
            which = f"'{exclusion.name}'" if exclusion.name else f"number {number}"
            raise InputError(f"[[exclude]]: {which} holds no node of {model.name}. {how_to_place(model)}")
        excluded |= chosen
    return excluded


def looks_like_a_support(body: Body, node: int) -> bool:
    """Whether the stress peaks sharply at a surface node that has no notch to explain it.

    Half of a sharp notch has no concave wall either. It is told by its plane of symmetry, which carries load but no
    shear, and by a free flank that leans over that plane.
    """
    surface = body.surface
    walls = np.flatnonzero(surface.node == node)
    if not len(walls) or (surface.concave | surface.rough)[walls].any():
        return False
    distances = np.linalg.norm(body.mesh.points[surface.node] - body.mesh.points[node], axis=1)
    # The nearest nodes on each of its walls, since cells may be far smaller on one wall than on another.
    on_walls = np.where(surface.inward[walls] @ surface.inward.T > _ALIKE, distances, np.inf)
    near = np.unique(np.argsort(on_walls, kind="stable")[:, : _NEIGHBOURS[body.mesh.dimension] // len(walls)])
    nodes, normals = surface.node[near], surface.inward[near]
    if surface.concave[near].any() or np.quantile(body.intensity[nodes], 0.75) > _PEAK * body.intensity[node]:
        return False
    tractions = np.einsum("nsij,nj->nsi", to_matrix(body.envelope[:, None] * body.states[nodes, :, :6]), normals)
    loaded = np.linalg.norm(tractions, axis=(1, 2)) > _LOADED * body.intensity[nodes] + 1e-6 * body.intensity[node]
    if loaded.mean() < _PLANE:
        return True
    shear = np.linalg.norm(np.cross(tractions, normals[:, None]), axis=(1, 2))[loaded] / body.intensity[nodes[loaded]]
    leaning = normals[~loaded] @ np.median(normals[loaded], axis=0) > _LEANING
    return bool(np.median(shear) > _FRICTION or not leaning.any())
