"""Whether the stress is in the axes of the mesh.

Two faults are looked for. The stress may be in cylindrical axes: it is turned as if it were, about each likely axis, to
see whether it then obeys the laws better. Or it may be in any other axes: then it has the principal values that the
displacements call for, but not their directions.
"""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.model.tensors import from_matrix, to_matrix
from fe_fatigue.readers.physics.laws import DISPLACEMENTS, NO_GEOMETRY, SURFACES, Evidence, Strain, weights
from fe_fatigue.readers.physics.verdicts import Check, Ruling, listed, rms, ruling

_TURNED = 0.2  # Of the stress: how much of it must lie across the strain before its axes are in doubt.
_TRACTION = 0.35  # Of the stress: more than supports and a coarse mesh leave on the outer faces.


def check_axes(evidence: Evidence, strain: Array | None, claimed_global: bool) -> Check:
    """`strain` is the file's. `claimed_global` says that the job has `axes = "global"`."""
    if not evidence.has_geometry:
        return Check("axes", "not checked", NO_GEOMETRY)
    stress, from_displacements = evidence.stress, evidence.displacement_strains
    rulings = {name: _axes_ruling(evidence, rival) for name, rival in _from_cylindrical(evidence)}
    stress_follows = any(rms(evidence.misalignment(stress, each)) < _TURNED for each in from_displacements)
    # Equilibrium alone is not enough: a spinning or vibrating part has body forces.
    if winners := [name for name in rulings if {DISPLACEMENTS, SURFACES} & {*rulings[name].for_rival}]:
        best = min(winners, key=lambda name: rulings[name].misfit)
        reason = f"by {listed(rulings[best].for_rival)}, the stress is in cylindrical axes about {best}"
        return _in_other_axes(reason, claimed_global)
    # A strongly anisotropic material turns the stress from the strain too, but leaves the surfaces free of traction.
    turned = bool(from_displacements) and all(_is_turned(evidence, each) for each in from_displacements)
    if turned and rms(evidence.traction(stress)) > _TRACTION:
        return _in_other_axes("the stress agrees with the displacements in size, but not in direction", claimed_global)
    if stress_follows and strain is not None and _is_turned(evidence, Strain(np.asarray, strain)):
        reason = "the strain agrees with the stress in size, but not in direction"
        warning = (
            f"The strain does not seem to be in the axes of the stress: {reason}. A strain criterion would be wrong. "
            "Export both in global axes or, after large rotations, export no strain."
        )
        return Check("axes", "failed", reason, warning)
    if stress_follows:
        return Check("axes", "passed", "by the displacements")
    if from_displacements:
        return Check("axes", "not checked", "the stress does not follow the displacements, as after yielding")
    if rulings and all(each.for_taken for each in rulings.values()):
        return Check("axes", "passed", "not cylindrical, by " + listed(each.for_taken[0] for each in rulings.values()))
    return Check("axes", "not checked", "the file has no displacements, and its surfaces do not settle it")


def _axes_ruling(evidence: Evidence, rival: Array) -> Ruling:
    found = ruling(evidence.kinematic_laws, evidence.stress, rival)
    return found if found.for_taken or found.for_rival else ruling(evidence.static_laws, evidence.stress, rival)


def _in_other_axes(reason: str, claimed_global: bool) -> Check:
    remedy = "Remove `axes` from [model], or export" if claimed_global else "Export"
    warning = (
        f"The tensors do not seem to be in the axes of the mesh: {reason}. Averages between elements and along a "
        f"notch's path are then wrong. {remedy} all results in global axes."
    )
    return Check("axes", "failed", reason, warning)


def _from_cylindrical(evidence: Evidence) -> Iterator[tuple[str, Array]]:
    """The stress in global axes, were it radial, hoop and axial about an axis through the origin or the middle."""
    points, normal = evidence.sample.points, evidence.normal
    assert normal is not None
    for name, axis in zip("xyz", np.eye(3), strict=True):
        if normal.any() and abs(normal @ axis) < 0.99:
            continue
        for where, origin in (("", 0), (", through the model's middle", (points.min(axis=0) + points.max(axis=0)) / 2)):
            hoop = unit(np.cross(axis, points - origin))
            hoop[~hoop.any(axis=1)] = np.roll(axis, 2)  # On the axis, any direction serves.
            frames = np.stack([np.cross(hoop, axis), hoop, np.broadcast_to(axis, hoop.shape)], axis=1)
            yield name + where, from_matrix(frames.transpose(0, 2, 1) @ to_matrix(evidence.stress) @ frames)


def _is_turned(evidence: Evidence, strain: Strain) -> bool:
    """Whether the stress has the strain's principal values, up to a modulus, but other directions.

    Only a turn of the axes does that. Yielding and anisotropy change the values as well.
    """
    stress, misalignment = strain.at(evidence.stress), rms(evidence.misalignment(evidence.stress, strain))
    of_stress, of_strain = (
        weights(stress) * np.linalg.eigvalsh(evidence.deviator(each).reshape(-1, 3, 3))
        for each in (stress, strain.values)
    )
    modulus = (of_stress * of_strain).sum() / np.square(of_strain).sum()
    return misalignment > _TURNED and rms(of_stress - modulus * of_strain) < misalignment / 3
