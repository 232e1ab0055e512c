"""The largest factor on the load that still meets a demand, at many places at once.

Each trial says whether a place passes, and estimates the equivalent at which it would just pass. The next factor is
the one that would give that equivalent: a secant step in logarithms, which is exact where the equivalent is
proportional to the load. The search also keeps a bracket, of a factor that passes and one that fails. It bisects the
bracket wherever an estimate falls outside it or the estimates do not settle, as at the jump of a fatigue limit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Evaluator, Outcome

_LEAST, _MOST = 1e-6, 1e6  # Beyond these a factor is 0, or infinite.
_ESTIMATES = 8  # Steps before the search falls back on halving alone.

AtScale = Callable[[Array, Array], Outcome]  # The outcome at some of the places, each under its own factor.


class _Trial(NamedTuple):
    passes: Array
    allowed: Array  # An estimate of the equivalent that would just pass.
    miss: Array  # How far the demand is from being just met, as a logarithm.


def factor_for_life(
    at_scale: AtScale, evaluators: list[Evaluator], shares: Array, life: float, ceiling: Array, tolerance: float
) -> Array:
    """The factor that just gives `life`, or else `ceiling`. An infinite life asks where damage begins."""
    leading = np.broadcast_to(shares.argmax(axis=0), ceiling.shape)  # The data set whose curve gives the estimates.

    def judge(rows: Array, outcome: Outcome) -> _Trial:
        allowed = np.empty(len(rows))
        for index in np.unique(leading[rows]):
            own, curve = leading[rows] == index, evaluators[index].method.curve
            # If the spectrum keeps its shape, the largest cycle's own life must change as the whole life must.
            cycles = curve.life(outcome.equivalent[own]) * life / outcome.life[own]
            allowed[own] = curve.equivalent(np.where(np.isnan(cycles), np.inf, cycles))
        return _Trial(outcome.life >= life, allowed, np.log(outcome.life / life))

    return _search(at_scale, judge, ceiling, tolerance)


def factor_for_equivalent(at_scale: AtScale, equivalent: Array, tolerance: float) -> Array:
    """The factor that just gives each place this equivalent."""

    def judge(rows: Array, outcome: Outcome) -> _Trial:
        wanted = equivalent[rows]
        return _Trial(outcome.equivalent <= wanted, wanted, np.log(outcome.equivalent / wanted))

    return _search(at_scale, judge, np.full(len(equivalent), np.inf), tolerance)


def _search(at_scale: AtScale, judge: Callable[[Array, Outcome], _Trial], ceiling: Array, tolerance: float) -> Array:
    """Every factor here is a logarithm. `rows` are the places that are not yet settled."""
    found, rows = np.empty(len(ceiling)), np.arange(len(ceiling))
    bottom, top = np.log(_LEAST), np.log(np.clip(ceiling, _LEAST, _MOST))
    passing, failing = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    tried = np.zeros(len(rows))
    last_tried = last_level = np.full(len(rows), np.nan)
    steps = 0
    while len(rows):
        outcome = at_scale(rows, np.exp(tried))
        trial, level = judge(rows, outcome), np.log(outcome.equivalent)
        passing, failing = np.where(trial.passes, tried, passing), np.where(trial.passes, failing, tried)

        met = np.abs(trial.miss) < tolerance
        never_fails, never_passes = passing >= top, failing <= bottom
        found[rows] = np.where(met, tried, np.where(never_fails, np.inf, passing))
        unsettled = ~(met | never_fails | never_passes | (failing - passing < tolerance))

        slope = (level - last_level) / (tried - last_tried)
        estimate = np.clip(_secant_step(tried, level, slope, trial, tolerance), bottom, top)
        in_bracket = (passing < estimate) & (estimate < failing)
        useful = in_bracket & np.isfinite(outcome.equivalent) & (steps < _ESTIMATES)
        middle = (np.maximum(passing, bottom - tolerance) + np.minimum(failing, top + tolerance)) / 2

        last_tried, last_level = tried[unsettled], level[unsettled]
        tried = np.where(useful, estimate, middle)[unsettled]
        rows, top, passing, failing = (each[unsettled] for each in (rows, top, passing, failing))
        steps += 1
    return np.minimum(np.exp(found), ceiling)


def _secant_step(tried: Array, level: Array, slope: Array, trial: _Trial, tolerance: float) -> Array:
    """The factor that would give the allowed equivalent. `slope` is that of `level`, the log of the equivalent."""
    slope = np.where((slope > 0) & np.isfinite(slope), slope, 1.0)  # At first, take it as proportional to the load.
    overshoot = np.where(trial.passes, 0.02, -0.02) * tolerance  # So that a jump in life is soon bracketed.
    return np.where(level == -np.inf, np.inf, tried + (np.log(trial.allowed) - level) / slope + overshoot)
