"""Where the stress passes the strength."""

import numpy as np

from fe_fatigue.analysis.verdict import Overload
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.life.nodal_lives import Lives, strength
from fe_fatigue.life.strength import exceeds
from fe_fatigue.notch.case import Case


def overloaded(case: Case, lives: Lives) -> Array:
    """The nodes flagged overload, the farthest past the strength first. In a tie, a notch's root leads."""
    nodes = np.flatnonzero((lives.status & np.uint16(Status.OVERLOAD) > 0) & ~np.isnan(lives.life))
    used = lives.peak[nodes] / strength(case.evaluators, case.shares(nodes))
    return nodes[np.lexsort([lives.status[nodes] & np.uint16(Status.WITHIN_NOTCH), -used])]


def overload(case: Case, lives: Lives, units: Units) -> Overload | None:
    nodes = overloaded(case, lives)
    if not len(nodes):
        return None
    peak, limit = lives.peak[nodes[0]], strength(case.evaluators, case.shares(nodes[:1]))[0]
    figures = [float(each) / units.factor("stress") for each in (peak, limit)] if exceeds(peak, limit) else []
    return Overload(len(nodes), int(case.body.mesh.node_ids[nodes[0]]), *figures)
