"""Where the stress passes the strength."""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.analysis.verdict import Overload
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.life.nodal_lives import Lives, strength
from fe_fatigue.life.strength import exceeds
from fe_fatigue.notch.case import Case

_FEW_CYCLES = 1e3  # A metal's reversed strength at this life is a little below its ultimate strength.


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


def about_strength(case: Case, lives: Lives, units: Units) -> Iterator[str]:
    """A verdict cannot check a strength that is not given. That is said unless the stress is known to be lower."""
    for evaluator, share in zip(case.evaluators, case.shares(slice(None)), strict=True):
        method = evaluator.method
        if np.isfinite(method.strength):
            continue
        peak = np.nanmax(np.where(share > 0, lives.peak, 0.0), initial=0.0)
        on_curve = float(method.curve.equivalent(_FEW_CYCLES)) if method.criterion.quantity == "stress" else 0.0
        if peak > method.constants.get("yield_strength", on_curve):
            yield (
                f"{method.constants.material} gives no `ultimate_strength`, so the verdict cannot tell whether the "
                f"peak stress of {peak / units.factor('stress'):.4g} {units.stress} is an overload. Give it."
            )
