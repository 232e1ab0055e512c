"""Lives at the nodes of a model."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.life import temperature as thermal
from fe_fatigue.life.evaluator import Evaluator, Outcome

_ENDLESS, _FAR_LONGER = 1e10, 1e6  # A life beyond the first, and the second times the shortest, does not matter.


class Block(NamedTuple):
    states: Array
    assessed: Array
    shares: Array


@dataclass(frozen=True)
class Lives:
    life: Array
    local_life: Array
    equivalent: Array
    status: Array
    raised: Array = field(default_factory=lambda: np.empty((2, 0), int))  # Nodes given their notch's life; its root.

    def worst(self, among: Array | None = None) -> int:
        """The node of shortest life. In a tie, a notch's root comes before the nodes within it."""
        life = self.life if among is None else np.where(among, self.life, np.nan)
        tied = np.flatnonzero(life == np.nanmin(life))
        return int(tied[(self.status[tied] & np.uint16(Status.WITHIN_NOTCH)).argmin()])


def matters(life: Array) -> Array:
    return np.isfinite(life) & (life <= max(_ENDLESS, _FAR_LONGER * np.nanmin(life)))


def local(evaluators: list[Evaluator], block: Block) -> Outcome:
    states = block.states if block.assessed.all() else np.where(block.assessed[:, None, None], block.states, 0.0)
    used = np.flatnonzero(block.shares.any(axis=1))
    with np.errstate(all="ignore"):
        return blended([(evaluators[index], evaluators[index](states)) for index in used], block.shares[used])


def blended(outcomes: list[tuple[Evaluator, Outcome]], shares: Array) -> Outcome:
    safe = [each._replace(life=each.life * evaluator.method.survival_factor) for evaluator, each in outcomes]
    return safe[0] if len(safe) == 1 else thermal.blend(safe, shares)
