"""Whether the stress's components were read in the right order.

The columns are read again in each other order that writers use, and each such rival is set against the order that was
taken. The check fails if some rival obeys the laws better. It passes if the laws rule out every rival that would change
the principal stresses. The displacements are the best evidence, then a plane model's lack of shear across its plane,
and last the free surfaces and equilibrium.
"""

from itertools import permutations

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.solution import Conventions
from fe_fatigue.model.tensors import COMPONENTS, to_matrix
from fe_fatigue.readers.physics.laws import DISPLACEMENTS, Evidence
from fe_fatigue.readers.physics.verdicts import Check, Ruling, listed, ruling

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
_SIGNIFICANT = 0.01  # Of the peak stress: the change in a principal stress that makes a doubt worth a warning.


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
    principals = np.linalg.eigvalsh(to_matrix(stress))
    harmful = [each for each, rival in rivals.items() if _changes(principals, rival)]
    undecided = [each for each in harmful if not rulings[each].for_taken]
    if harmful and not undecided:
        return Check(subject, "passed", "by " + listed(rulings[each].for_taken[0] for each in harmful)), None
    if named:
        return Check(subject, "not checked", "the file names the components"), None
    if not harmful:
        return Check(subject, "not checked", "no usual order would change the principal stresses"), None
    reason = f"nothing in the file tells {','.join(taken)} from {','.join(undecided[0])}"
    doubt = (
        f"The stress's components have no names, and {reason}. The first was taken. "
        "Confirm or change that with `tensor_order`."
    )
    return Check(subject, "not checked", reason, doubt if conventions.order_source == "default" else None), None


def _order_ruling(evidence: Evidence, conventions: Conventions, order: Order) -> Ruling:
    """The strongest evidence that decides. Only the displacements can overrule the file's names."""
    rival = reordered(evidence.stress, conventions.order, order)
    kinematic = ruling(evidence.kinematic_laws, evidence.stress, rival)
    if conventions.order_source == "names" or kinematic.for_taken or kinematic.for_rival:
        return kinematic
    plane = ruling(evidence.plane_laws, evidence.stress, rival)
    if plane.for_taken or plane.for_rival:
        return plane
    static = ruling(evidence.static_laws, evidence.stress, rival)
    # A support or a coarse mesh can make a wrong order fit one static law better. So it takes a second sign to
    # blame a reading, and no static law clears one that another law suspects.
    signs = len(static.for_rival) + kinematic.suspect + (order == conventions.rival_order)
    return static._replace(
        for_taken=[] if kinematic.suspect or static.suspect else static.for_taken,
        for_rival=static.for_rival if signs > 1 else [],
    )


def _weakness(found: Ruling) -> tuple[bool, float]:
    """Sorts the rivals that win: first those that the displacements favour, then by their residual."""
    return DISPLACEMENTS not in found.for_rival, round(found.misfit, 3)


def _changes(principals: Array, rival: Array) -> bool:
    """A few nodes usually show it, so those are tried first."""
    least = _SIGNIFICANT * np.abs(principals).max()
    changes = (np.linalg.eigvalsh(to_matrix(rival[::stride])) - principals[::stride] for stride in (50, 1))
    return any(np.abs(each).max() > least for each in changes)
