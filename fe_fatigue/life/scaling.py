"""The largest factor on the load that still meets a demand, at many places at once.

Each trial says whether a place passes, and how far its equivalent is from the one allowed. The next factor is the one
that would close that gap, which is exact where the equivalent is proportional to the load. The search keeps a factor
that passes and one that fails, and halves the interval between them wherever the estimates do not settle.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Evaluator, Outcome

_LEAST, _MOST = 1e-6, 1e6  # Beyond these a factor is 0, or infinite.
_ESTIMATES = 8  # Steps before the search falls back on halving alone.

AtScale = Callable[[Array, Array], Outcome]  # From some of the places, and a factor for each.


class _Trial(NamedTuple):
    passes: Array
    allowed: Array  # An estimate of the equivalent that would just pass.
    miss: Array  # How far the demand is from being just met, as a logarithm.


def factor_for_life(
    at_scale: AtScale, evaluators: list[Evaluator], shares: Array, life: float, ceiling: Array, tolerance: float
) -> Array:
    """The factor that just gives `life`, or else `ceiling`. An infinite life asks where damage begins."""
    leading = np.broadcast_to(shares.argmax(axis=0), ceiling.shape)

    def judge(rows: Array, outcome: Outcome) -> _Trial:
        allowed = np.empty(len(rows))
        for index in np.unique(leading[rows]):
            own, curve = leading[rows] == index, evaluators[index].method.curve
            cycles = curve.life(outcome.equivalent[own]) * life / outcome.life[own]
            allowed[own] = curve.equivalent(np.where(np.isnan(cycles), np.inf, cycles))
        return _Trial(outcome.life >= life, allowed, np.log(outcome.life / life))

    return _search(at_scale, judge, ceiling, tolerance)


def factor_for_equivalent(at_scale: AtScale, equivalent: Array, tolerance: float) -> Array:
    def judge(rows: Array, outcome: Outcome) -> _Trial:
        wanted = equivalent[rows]
        return _Trial(outcome.equivalent <= wanted, wanted, np.log(outcome.equivalent / wanted))

    return _search(at_scale, judge, np.full(len(equivalent), np.inf), tolerance)


def _search(at_scale: AtScale, judge: Callable[[Array, Outcome], _Trial], ceiling: Array, tolerance: float) -> Array:
    """All in logarithms of the factor. Only the places that are still open are tried again."""
    found, rows = np.empty(len(ceiling)), np.arange(len(ceiling))
    bottom, top = np.log(_LEAST), np.log(np.clip(ceiling, _LEAST, _MOST))
    passing, failing = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    tried, earlier, earlier_level = np.zeros(len(rows)), np.nan, np.nan
    steps = 0
    while len(rows):
        outcome = at_scale(rows, np.exp(tried))
        trial, level = judge(rows, outcome), np.log(outcome.equivalent)
        passing, failing = np.where(trial.passes, tried, passing), np.where(trial.passes, failing, tried)
        met = np.abs(trial.miss) < tolerance
        found[rows] = np.where(met, tried, np.where(passing >= top, np.inf, passing))
        still_open = ~(met | (failing - passing < tolerance) | (passing >= top) | (failing <= bottom))

        slope = (level - earlier_level) / (tried - earlier)
        slope = np.where((slope > 0) & np.isfinite(slope), slope, 1.0)
        beyond = np.where(trial.passes, 0.02, -0.02) * tolerance  # So that a jump in life is soon enclosed.
        estimate = tried + (np.log(trial.allowed) - level) / slope + beyond
        estimate = np.clip(np.where(outcome.equivalent == 0, np.inf, estimate), bottom, top)
        useful = (passing < estimate) & (estimate < failing) & np.isfinite(outcome.equivalent) & (steps < _ESTIMATES)
        middle = (np.maximum(passing, bottom - tolerance) + np.minimum(failing, top + tolerance)) / 2

        state = rows, top, passing, failing, tried, level, np.where(useful, estimate, middle)
        rows, top, passing, failing, earlier, earlier_level, tried = (each[still_open] for each in state)
        steps += 1
    return np.minimum(np.exp(found), ceiling)
