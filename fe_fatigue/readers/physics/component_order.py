"""Whether the stress's components were read in the right order, and are in the axes of the mesh."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.solution import Conventions
from fe_fatigue.model.tensors import COMPONENTS, from_matrix, to_matrix
from fe_fatigue.readers.physics.laws import DISPLACEMENTS, NO_GEOMETRY, SURFACES, Evidence, Strain, weights
from fe_fatigue.readers.physics.sample import unit
from fe_fatigue.readers.physics.verdicts import Check, Ruling, listed, rms, ruling

Order = tuple[str, ...]

_ORDERS: list[Order] = [
    *((*COMPONENTS[:3], *shears) for shears in permutations(COMPONENTS[3:])),
    ("xx", "xy", "xz", "yy", "yz", "zz"),
    ("xx", "xy", "yy", "xz", "yz", "zz"),
    ("xx", "yy", "zz", "xy"),
    ("xx", "yy", "xy", "zz"),
    ("xx", "zz", "yy", "xy"),
    ("xx", "yy", "xy"),
    ("xx", "xy", "yy"),
]
_MATTERS = 0.01  # Of the peak stress: the change in a principal stress that makes a doubt worth a warning.
_TURNED = 0.2  # Of the stress: how much of it must lie across the strain before its axes are in doubt.
_TRACTION = 0.35  # Of the stress: more than supports and a coarse mesh leave on the outer faces.


def reordered(tensors: Array, taken: Order, rival: Order) -> Array:
    """What the tensors would be, had their columns been read in the rival order."""
    result = np.zeros(tensors.shape)
    result[:, [COMPONENTS.index(name) for name in rival]] = tensors[:, [COMPONENTS.index(name) for name in taken]]
    return result


def check_order(evidence: Evidence, conventions: Conventions) -> tuple[Check, Order | None]:
    """The check, and the order that fits if it failed."""
    taken, stress, subject = conventions.order, evidence.stress, "component order"
    named = conventions.order_source == "names"
    orders = [each for each in (*_ORDERS, conventions.rival_order) if each != taken and set(each) == set(taken)]
    rivals = {each: reordered(stress, taken, each) for each in orders}
    rulings = {each: _order_ruling(evidence, conventions, each) for each in rivals}
    if winners := [each for each in rulings if rulings[each].for_rival]:
        best = min(winners, key=lambda each: _weakness(rulings[each]))
        reason = f"{listed(rulings[best].for_rival)}: the order is {','.join(best)}, not {','.join(taken)}"
        remedy = (
            "The file names its components, so check how it was exported; or remove the names and set `tensor_order`."
            if named
            else f'Set `tensor_order` = "{",".join(best)}" under [model].'
        )
        warning = f"The stress seems to be misread, which would make every life wrong. By {reason}. {remedy}"
        return Check(subject, "failed", f"by {reason}", warning), best
    serious = [each for each, rival in rivals.items() if _changes_principals(evidence, rival)]
    open_to = [each for each in serious if not rulings[each].for_taken]
    if serious and not open_to:
        return Check(subject, "passed", "by " + listed(rulings[each].for_taken[0] for each in serious)), None
    if named:
        return Check(subject, "not checked", "the file names the components"), None
    if not serious:
        return Check(subject, "not checked", "no usual order would change the principal stresses"), None
    reason = f"nothing in the file tells {','.join(taken)} from {','.join(open_to[0])}"
    doubt = (
        f"The stress's components have no names, and {reason}. The first was taken. "
        "Confirm or change that with `tensor_order`."
    )
    return Check(subject, "not checked", reason, doubt if conventions.order_source == "default" else None), None


def _order_ruling(evidence: Evidence, conventions: Conventions, order: Order) -> Ruling:
    """The strongest evidence that decides. Only the displacements can overrule the file's names."""
    rival = reordered(evidence.stress, conventions.order, order)
    moved = ruling(evidence.kinematic_laws, evidence.stress, rival)
    if conventions.order_source == "names" or moved.for_taken or moved.for_rival:
        return moved
    plane = ruling(evidence.plane_laws, evidence.stress, rival)
    if plane.for_taken or plane.for_rival:
        return plane
    static = ruling(evidence.static_laws, evidence.stress, rival)
    # A support or a coarse mesh can make a wrong order fit one static law better. So it takes a second witness to
    # blame a reading, and no static law clears one that another law suspects.
    witnesses = len(static.for_rival) + moved.suspect + (order == conventions.rival_order)
    return static._replace(
        for_taken=[] if moved.suspect or static.suspect else static.for_taken,
        for_rival=static.for_rival if witnesses > 1 else [],
    )


def _weakness(found: Ruling) -> tuple[bool, float]:
    """Of a rival's case. Among equals, the more usual order comes first."""
    return DISPLACEMENTS not in found.for_rival, round(found.misfit, 3)


def _axes_ruling(evidence: Evidence, rival: Array) -> Ruling:
    found = ruling(evidence.kinematic_laws, evidence.stress, rival)
    return found if found.for_taken or found.for_rival else ruling(evidence.static_laws, evidence.stress, rival)


def _changes_principals(evidence: Evidence, rival: Array) -> bool:
    first, second = (np.linalg.eigvalsh(to_matrix(each)) for each in (evidence.stress, rival))
    return bool(np.abs(first - second).max() > _MATTERS * np.abs(first).max())


def check_axes(evidence: Evidence, strain: Array | None, claimed_global: bool) -> Check:
    """`strain` is the file's."""
    if not evidence.has_geometry:
        return Check("axes", "not checked", NO_GEOMETRY)
    stress, kinematic = evidence.stress, evidence.displacement_strains
    rulings = {name: _axes_ruling(evidence, rival) for name, rival in _from_cylindrical(evidence)}
    follows = any(rms(evidence.off_strain(stress, each)) < _TURNED for each in kinematic)
    # Equilibrium alone is not enough: a spinning or vibrating part has body forces.
    if winners := [name for name in rulings if {DISPLACEMENTS, SURFACES} & {*rulings[name].for_rival}]:
        best = min(winners, key=lambda name: rulings[name].misfit)
        reason = f"by {listed(rulings[best].for_rival)}, the stress is in cylindrical axes about {best}"
        return _in_other_axes(reason, claimed_global)
    # A strongly anisotropic material turns the stress from the strain too, but leaves the surfaces free of traction.
    turned = bool(kinematic) and all(_is_turned(evidence, each) for each in kinematic)
    if turned and rms(evidence.traction(stress)) > _TRACTION:
        return _in_other_axes("the stress agrees with the displacements in size, but not in direction", claimed_global)
    if follows and strain is not None and _is_turned(evidence, Strain(np.asarray, strain)):
        reason = "the strain agrees with the stress in size, but not in direction"
        warning = (
            f"The strain does not seem to be in the axes of the stress: {reason}. A strain criterion would be wrong. "
            "Export both in global axes or, after large rotations, export no strain."
        )
        return Check("axes", "failed", reason, warning)
    if follows:
        return Check("axes", "passed", "by the displacements")
    if kinematic:
        return Check("axes", "not checked", "the stress does not follow the displacements, as after yielding")
    if rulings and all(each.for_taken for each in rulings.values()):
        return Check("axes", "passed", "not cylindrical, by " + listed(each.for_taken[0] for each in rulings.values()))
    return Check("axes", "not checked", "the file has no displacements, and its surfaces do not settle it")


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
    """Turning the axes changes directions and keeps principal values. Yielding and anisotropy change both."""
    stress, across = strain.at(evidence.stress), rms(evidence.off_strain(evidence.stress, strain))
    of_stress, of_strain = (
        weights(stress) * np.linalg.eigvalsh(evidence.distortion(each).reshape(-1, 3, 3))
        for each in (stress, strain.values)
    )
    modulus = (of_stress * of_strain).sum() / np.square(of_strain).sum()
    return across > _TURNED and rms(of_stress - modulus * of_strain) < across / 3
