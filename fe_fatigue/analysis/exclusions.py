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
_PEAK = 0.85  # Of the stress at a peak: three in four of its neighbours have less.
_FRICTION = 0.07  # Of the stress: a plane of symmetry has less shear on it than this.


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

    Half of a sharp notch has no concave wall either, but it lies beside a plane of symmetry, which carries no shear.
    """
    surface = body.surface
    walls = np.flatnonzero(surface.node == node)
    if not len(walls) or (surface.concave | surface.rough)[walls].any():
        return False
    distances = np.linalg.norm(body.mesh.points[surface.node] - body.mesh.points[node], axis=1)
    near = np.argsort(distances, kind="stable")[: _NEIGHBOURS[body.mesh.dimension]]
    if (
        surface.concave[near].any()
        or np.quantile(body.intensity[surface.node[near]], 0.75) > _PEAK * body.intensity[node]
    ):
        return False
    sections = np.argsort(np.where(surface.free, np.inf, distances), kind="stable")[: len(near)]
    sections = sections[~surface.free[sections] & (distances[sections] <= 3 * distances[near].max())]
    if not len(sections):
        return True
    normals, nodes = surface.inward[sections], surface.node[sections]
    tractions = np.einsum("nsij,nj->nsi", to_matrix(body.envelope[:, None] * body.states[nodes, :, :6]), normals)
    shear = np.linalg.norm(np.cross(tractions, normals[:, None]), axis=(1, 2))
    return bool(np.median(shear / body.intensity[nodes]) > _FRICTION)
