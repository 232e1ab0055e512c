"""Where the stress passes the strength."""

from collections.abc import Iterator, Sequence

import numpy as np

from fe_fatigue.analysis.verdict import Overload
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.core.units import Units
from fe_fatigue.life.nodal_lives import Lives, strength
from fe_fatigue.life.strength import exceeds
from fe_fatigue.notch.case import Case

_FEW_CYCLES = 1e3  # A metal's reversed strength at this life is a little below its ultimate strength.


def overloaded(zones: Sequence[tuple[Case, Lives]]) -> Array:
    """The nodes flagged overload, the farthest past its own strength first. In a tie, a notch's root leads."""
    return _flagged(zones)[0]


def overload(zones: Sequence[tuple[Case, Lives]], units: Units) -> Overload | None:
    """The count of overloaded nodes, and the worst of them."""
    nodes, peaks, limits = _flagged(zones)
    if not len(nodes):
        return None
    peak, limit = peaks[0], limits[0]
    figures = [float(each) / units.factor("stress") for each in (peak, limit)] if exceeds(peak, limit) else []
    return Overload(len(np.unique(nodes)), int(zones[0][0].body.mesh.node_ids[nodes[0]]), *figures)


def _flagged(zones: Sequence[tuple[Case, Lives]]) -> tuple[Array, Array, Array]:
    """The nodes in order, their peak stresses and their strengths."""
    columns = []
    for case, lives in zones:
        nodes = np.flatnonzero(has_flag(lives.status, Status.OVERLOAD) & ~np.isnan(lives.life))
        limits = np.broadcast_to(strength(case.evaluators, case.shares(nodes)), nodes.shape)
        columns.append((nodes, lives.peak[nodes], limits, has_flag(lives.status[nodes], Status.WITHIN_NOTCH)))
    nodes, peaks, limits, within = map(np.concatenate, zip(*columns, strict=True))
    order = np.lexsort([within, -peaks / limits])
    return nodes[order], peaks[order], limits[order]


def about_strength(case: Case, lives: Lives, units: Units) -> Iterator[str]:
    """A warning where the material gives no ultimate strength, unless the peak stress is plainly below any."""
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
