"""Lives at the nodes of a model, each from its own stress and temperature.

There is an evaluator for each temperature at which the material has data. `shares`, (evaluators, nodes), says how much
each counts at each node. A "local" life is one without a notch method.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.life import temperature as thermal
from fe_fatigue.life.evaluator import ENDLESS, Evaluator, Outcome, for_each
from fe_fatigue.life.strength import exceeds

_FAR_LONGER = 1e6  # An endless life that is also this many times the shortest does not matter.


class Block(NamedTuple):
    """The nodes that one thread takes at a time."""

    states: Array
    assessed: Array
    shares: Array
    planes: dict[int, Array] | None = None  # By evaluator, the normals to try in place of the nodes' own.


@dataclass(frozen=True)
class Lives:
    life: Array
    local_life: Array
    equivalent: Array
    status: Array
    peak: Array  # The stress that is held against the strength, after averaging and any plasticity rule.
    # Two rows: the nodes that were given the life of a notch's root, and that root.
    raised: Array = field(default_factory=lambda: np.empty((2, 0), int))
    planes: dict[int, Array] = field(default_factory=dict)  # By evaluator, the normals that a search found.
    instants: Array | None = None  # (nodes, 2): of each node's own most damaging cycle, in a history.

    def worst(self, among: Array | None = None) -> int:
        """The node of shortest life. In a tie, a notch's root comes before the nodes within it."""
        life = self.life if among is None else np.where(among, self.life, np.nan)
        tied = np.flatnonzero(life == np.nanmin(life))
        return int(tied[has_flag(self.status[tied], Status.WITHIN_NOTCH).argmin()])


def is_significant(life: Array) -> Array:
    """Whether each life is short enough to be worth averaging, or listing as a hot spot."""
    return np.isfinite(life) & (life <= max(ENDLESS, _FAR_LONGER * np.nanmin(life)))


def local(evaluators: list[Evaluator], block: Block) -> Outcome:
    return local_in_full(evaluators, block)[0]


def local_in_full(evaluators: list[Evaluator], block: Block) -> tuple[Outcome, dict[int, Array], Array | None]:
    """The outcome, and what is too costly to find twice.

    That is the planes of any search, by evaluator; and a history's `instants`, by each node's nearest temperature.
    """
    states = block.states if block.assessed.all() else np.where(block.assessed[:, None, None], block.states, 0.0)
    used, planes = np.flatnonzero(block.shares.any(axis=1)).tolist(), dict(block.planes or {})
    with np.errstate(all="ignore"):
        for at in used:
            if evaluators[at].reduction == "critical-plane" and at not in planes:
                planes[at] = evaluators[at].planes(states)
        chosen = {evaluators[at]: planes.get(at) for at in used}
        resolved = for_each(list(chosen), lambda each: each.resolve(states, chosen[each]))
        peaks = for_each(list(chosen), lambda each: each.peak(states))
        found = zip(chosen, resolved, peaks, strict=True)
        outcomes, instants = zip(*(each.judge_with_instants(cycles, peak) for each, cycles, peak in found), strict=True)
        outcome = blended(list(zip(chosen, outcomes, strict=True)), block.shares[used])
    if evaluators[0].load.single_cycle:
        return outcome, planes, None
    return outcome, planes, np.array(instants)[block.shares[used].argmax(axis=0), np.arange(len(states))]


def blended(outcomes: list[tuple[Evaluator, Outcome]], shares: Array) -> Outcome:
    """The outcome at the survival and life factor asked for, between the temperatures of the data sets.

    While one set takes damage, another that is below its fatigue limit counts with its life at that limit. Were it left
    out, the blend would jump to a longer life as a rising load brought it in.
    """
    if len(outcomes) == 1:
        evaluator, only = outcomes[0]
        return only._replace(life=only.life * evaluator.method.margin)
    damaged = (np.isfinite([each.life for _, each in outcomes]) & (shares > 0)).any(axis=0)
    parts = []
    for evaluator, each in outcomes:
        life = np.where(damaged, np.minimum(each.life, evaluator.longest_life), np.inf)
        too_high = exceeds(each.peak, evaluator.method.strength) & (each.life > 0)  # Judged again for the blend.
        status = each.status & ~Status.OVERLOAD.where(too_high)
        parts.append(each._replace(life=life * evaluator.method.margin, status=status))
    mixed = thermal.blend(parts, shares)
    limit = strength([evaluator for evaluator, _ in outcomes], shares)
    return mixed._replace(status=mixed.status | Status.OVERLOAD.where(exceeds(mixed.peak, limit)))


def strength(evaluators: list[Evaluator], shares: Array) -> Array:
    """The ultimate strength, linear between the temperatures that give one. Infinite where none does."""
    given = np.array([[each.method.strength] for each in evaluators])
    weights = shares * np.isfinite(given)
    total = weights.sum(axis=0)
    return np.divide(thermal.weighted(given, weights), total, out=np.full(total.shape, np.inf), where=total > 0)
