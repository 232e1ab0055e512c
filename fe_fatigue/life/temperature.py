"""Lives between the temperatures at which a material has data: log life is linear in temperature."""

from collections.abc import Sequence

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Outcome

_SLACK = 0.5  # Degrees by which a node may pass the data unflagged, since solvers round their output.


def shares(temperature: Array, stated: Sequence[float]) -> Array:
    """(sets, places): the weight of each data set. Beyond them all, the nearest has the whole."""
    return np.array([np.interp(temperature, stated, row) for row in np.eye(len(stated))])


def outside(temperature: Array, stated: Sequence[float]) -> Array:
    return (temperature < stated[0] - _SLACK) | (temperature > stated[-1] + _SLACK)


def blend(outcomes: Sequence[Outcome], weights: Array) -> Outcome:
    """A set that gives no damage is left out, so that it hides none at the other temperature."""
    life, equivalent, status, peak = (np.array(each) for each in zip(*outcomes, strict=True))
    damaging = np.where(np.isinf(life), 0.0, weights)
    total = damaging.sum(axis=0)  # The life is the weighted geometric mean over those sets.
    blended = np.where(total > 0, np.prod(life ** (damaging / total), axis=0), np.inf)
    flags = np.bitwise_or.reduce(status * (weights > 0), axis=0)
    return Outcome(blended, weighted(equivalent, weights), flags, weighted(peak, weights))


def weighted(values: Array, weights: Array) -> Array:
    """The weighted mean over the sets. One with no weight is left out, even if its value is infinite."""
    return (np.where(weights > 0, values, 0.0) * weights).sum(axis=0)
