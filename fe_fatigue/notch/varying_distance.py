"""Averaging over a critical distance that may depend on the life, as L = A N^B.

For one cycle, L and N are solved together. Under a history each cycle has its own life, and so its own L. The tensors
are still averaged once: over the one distance that does as much damage as all the cycles would at their own.
"""

from collections.abc import Callable

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.notch.averaging import Averaged, Paths
from fe_fatigue.notch.distance import LIVES, Distance

_LADDER = np.log(np.geomspace(*LIVES, 25))  # Logs of the lives whose distances a history is tried at.
_CLOSE = 1.03  # A life that is longer than the one sought by more than this has jumped past a fatigue limit.

AtLife = Callable[[Array | float], Averaged]  # The average over the distance that belongs to the log of a life.


def with_distance(
    paths: Paths, evaluators: list[Evaluator], method: str, distances: list[Distance], fixed: Array
) -> list[Averaged]:
    """Each evaluator's average over its 2L, or over the `fixed` span where that is not NaN."""
    if len(set(distances)) == 1 and not distances[0].exponent:  # They can all use the same samples.
        return paths.average(evaluators, method, np.where(np.isnan(fixed), 2 * distances[0].coefficient, fixed))
    return [_alone(paths, each, method, own, fixed) for each, own in zip(evaluators, distances, strict=True)]


def _alone(paths: Paths, evaluator: Evaluator, method: str, distance: Distance, fixed: Array) -> Averaged:
    def at(log_life: Array | float) -> Averaged:
        span = 2 * distance.coefficient * np.exp(distance.exponent * log_life)
        return paths.average([evaluator], method, np.where(np.isnan(fixed), span, fixed))[0]

    if not distance.exponent:
        return at(0.0)
    with np.errstate(all="ignore"):
        return _for_one_cycle(at, evaluator, len(fixed)) if evaluator.load.single_cycle else _for_history(at, evaluator)


def _for_one_cycle(at: AtLife, evaluator: Evaluator, count: int) -> Averaged:
    """The life that sets L must be the life that L gives: regula falsi, with Illinois's halving."""

    def miss(log_life: Array) -> Array:
        return np.log(np.clip(evaluator.method.curve.life(at(log_life).outcome.equivalent), *LIVES)) - log_life

    a, b = (np.full(count, np.log(life)) for life in LIVES)
    miss_a, miss_b = miss(a), miss(b)
    for _ in range(40):
        done = np.abs(miss_b) < 1e-9
        if done.all():
            break
        trial = np.where(done, b, b - miss_b * (b - a) / (miss_b - miss_a))
        missed = miss(trial)
        crossed = missed * miss_b < 0
        a, miss_a, b, miss_b = np.where(crossed, b, a), np.where(crossed, miss_b, miss_a / 2), trial, missed
    return at(b)


def _for_history(at: AtLife, evaluator: Evaluator) -> Averaged:
    rungs = [at(log_life) for log_life in _LADDER]
    largest = np.column_stack([each.outcome.equivalent for each in rungs])
    lives = np.log(np.column_stack([each.outcome.life for each in rungs]).clip(1e-30, 1e30))
    middle = rungs[len(rungs) // 2].states
    blocks = slices(len(largest), evaluator.block_size)
    sought = np.concatenate([_life_at_own_distances(evaluator, middle[block], largest[block]) for block in blocks])
    sought = np.log(sought.clip(1e-30, 1e30))

    order = np.argsort(lives, axis=1)
    between = np.array(
        [np.interp(life, row[by], _LADDER[by]) for life, row, by in zip(sought, lives, order, strict=True)]
    )
    result = at(between)
    jumped = np.log(result.outcome.life.clip(max=1e30)) > sought + np.log(_CLOSE)
    safe = np.where(lives <= sought[:, None], lives, -np.inf).argmax(axis=1)
    jumped &= lives[np.arange(len(safe)), safe] <= sought
    return at(np.where(jumped, _LADDER[safe], between)) if jumped.any() else result


def _life_at_own_distances(evaluator: Evaluator, states: Array, largest: Array) -> Array:
    """`largest` (paths, rungs) is the largest cycle's equivalent. The others are taken to vary with L as it does."""
    method, counting = evaluator.method, evaluator.count(states)
    equivalent, count = counting.spectrum.equivalent[counting.rows], counting.spectrum.count[counting.rows]
    shares = np.nan_to_num(equivalent / equivalent.max(axis=1, keepdims=True))
    # The share of the largest cycle whose life, at a rung's distance, is that rung's life.
    consistent = np.log(method.curve.equivalent(np.exp(_LADDER)) / largest)
    own = np.empty(shares.shape)
    for path, by in enumerate(np.argsort(consistent, axis=1)):
        own[path] = shares[path] * np.interp(np.log(shares[path]), consistent[path, by], largest[path, by])
    return method.life(method.spectrum(np.nan_to_num(own), count))
