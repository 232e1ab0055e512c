"""Whether a wall bends in a way that its stress does not show.

That happens in two ways. A shell that is exported as plane cells has only the stress of its mid-surface. And a single
layer of solids, with one integration point each, has the same stress on both faces.
"""

from itertools import combinations

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.model.cells import CellType
from fe_fatigue.model.tensors import square_to, to_matrix
from fe_fatigue.readers.physics.laws import NO_GEOMETRY, Evidence
from fe_fatigue.readers.physics.sample import shape_gradients
from fe_fatigue.readers.physics.verdicts import Check

_SUBJECT = "bending"
_NOISE = 1e-4  # Of a field's largest value: more than the rounding of a text file.
_BENT = 0.2  # The change of strain through a wall, over the largest strain.


def check_bending(evidence: Evidence) -> Check:
    if (normal := evidence.normal) is None:
        return Check(_SUBJECT, "not checked", NO_GEOMETRY)
    return _of_plane_cells(evidence, normal) if normal.any() else _of_solids(evidence)


def _of_plane_cells(evidence: Evidence, normal: Array) -> Check:
    """A plane or axisymmetric model lies in a plane of x and y, stays there, and has no shear across it."""
    stress = to_matrix(evidence.stress)
    traction, sizes = stress @ normal, np.linalg.norm(stress, axis=(1, 2))
    through = traction @ normal
    if np.median(np.abs(through)) > 0.1 * np.median(sizes):
        return Check(_SUBJECT, "passed", "the stress normal to the plane is not a shell's")
    if evidence.displacement is not None and _warps(evidence.sample.points, evidence.displacement, normal):
        reason = "the cells bend out of their plane"
    elif np.abs(traction - through[:, None] * normal).max() > _NOISE * sizes.max():
        reason = "the cells carry shear across their plane"
    elif abs(normal[2]) < 0.99:
        reason = "the cells are not in a plane of x and y"
    elif evidence.displacement is None:
        return Check(_SUBJECT, "not checked", "without displacements, a shell in pure bending looks like a plane model")
    else:
        return Check(_SUBJECT, "passed", "the cells stay in their plane")
    warning = (
        f"This seems to be a shell, not a plane model: {reason}. The stress at a shell's mid-surface lacks its "
        "bending, so lives would be far too long. Export the shell as solids (in CalculiX, OUTPUT=3D), or model the "
        "part with solids."
    )
    return Check(_SUBJECT, "failed", reason, warning)


def _warps(points: Array, displacement: Array, normal: Array) -> bool:
    """Whether the cells leave their plane by more than a rigid motion."""
    known = np.isfinite(displacement).all(axis=1)
    deflection, rigid = displacement[known] @ normal, np.column_stack([np.ones(known.sum()), points[known]])
    deflection = deflection - rigid @ np.linalg.lstsq(rigid, deflection, rcond=1e-9)[0]
    return bool(np.abs(deflection).max(initial=0) > _NOISE * np.abs(displacement[known]).max(initial=0))


def _of_solids(evidence: Evidence) -> Check:
    """Looks for an edge whose ends have the same stress, although the displacements strain them differently."""
    if not evidence.displacement_strains:
        return Check(_SUBJECT, "not checked", "the file has no displacements")
    largest = np.linalg.norm(to_matrix(evidence.displacement_strains[0].values), axis=(1, 2)).max()
    for cell, nodes, _ in evidence.sample.blocks:
        if not cell.parents and cell.corners > 5:  # Linear bricks and wedges.
            hidden = _hidden_bending(evidence, cell, nodes)
            if hidden.max() > _BENT * largest:
                reason = "a wall bends, but has the same stress on both faces"
                warning = (
                    f"The stress lacks its bending, so lives would be far too long: {reason}. That comes of one layer "
                    "of solids or shells with one integration point each. Use quadratic elements, or more layers."
                )
                return Check(_SUBJECT, "failed", reason, warning)
    return Check(_SUBJECT, "passed", "no wall bends with the same stress on both faces")


def _hidden_bending(evidence: Evidence, cell: CellType, nodes: Array) -> Array:
    """For each cell and edge whose ends have one stress: how the strain across the edge differs between the ends."""
    assert evidence.displacement is not None
    points, stress = evidence.sample.points[nodes], evidence.stress[nodes]
    displacement = evidence.displacement[nodes]
    hidden = [np.zeros(1)]
    faces = cell.faces
    for first, second in combinations(range(cell.corners), 2):
        is_edge = sum(first in face and second in face for face in faces) == 2
        change = np.abs(stress[:, first] - stress[:, second]).max(axis=1)
        same = change <= _NOISE * np.abs(stress[:, first]).max(axis=1)
        if is_edge and same.any():
            near, far = (shape_gradients(cell, points[same], cell.nodes[end]) for end in (first, second))
            gradient, along = (near - far) @ displacement[same], unit(points[same, first] - points[same, second])
            across = square_to(along)
            strain = across @ (gradient + gradient.transpose(0, 2, 1)) @ across / 2
            hidden.append(np.nan_to_num(np.linalg.norm(strain, axis=(1, 2))))
    return np.concatenate(hidden)
