"""What a check finds, and how the evidence decides between two readings of the same numbers.

Each law of elasticity is written as a residual that is linear in the tensors, and near zero if they were read rightly.
Let a be the residual as they were read, and b the residual under a rival reading. If the rival is right, a is b plus
the whole of their difference, so the score (|a|^2 - |b|^2) / |a - b|^2 is near 1. If the rival is wrong, it is near -1.
The mesh's own error is in both residuals and largely cancels, so a coarse mesh can still decide.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array

Outcome = Literal["passed", "failed", "not checked"]

_LEAST_DIFFERENCE = 0.003  # Of the tensors' size. A law on which two readings differ by less cannot tell them apart.
_LEAST_FAULT = 0.05  # Of the same: a reading with a smaller residual is never blamed.
_DECISIVE = 0.5  # Of the score.
_EXPLAINED = 0.5  # A rival wins only if its residual is below this share of the other.


class Check(NamedTuple):
    subject: str
    outcome: Outcome
    reason: str  # A phrase, for `inspect`.
    warning: str | None = None


class Law(NamedTuple):
    name: str  # As in "by the displacements".
    residual: Callable[[Array], Array]  # Relative to the tensors' size, with a row for each place.
    exceptions: float = 0.0  # The share of places, such as supports, where it need not hold.


class Ruling(NamedTuple):
    """The names of the laws that decide for the reading that was taken, and of those that decide for its rival."""

    for_taken: list[str]
    for_rival: list[str]
    misfit: float  # The rival's residual, over that of the reading that was taken.
    suspect: bool  # Whether any law favours the rival, if only by too little to blame the reading.


def rms(residual: Array) -> float:
    """The typical length of a row."""
    return float(np.sqrt(np.square(residual).sum() / max(len(residual), 1)))


def ruling(laws: Iterable[Law], taken: Array, rival: Array) -> Ruling:
    """Set two readings of the tensors against each other. The rival cannot win if any law leans against it."""
    for_taken, for_rival = [], []
    misfit, disputed, suspect = 1.0, False, False
    for law in laws:
        of_taken, of_rival = _where_it_holds(law, taken, rival)
        difference = rms(of_taken - of_rival)
        if not difference > _LEAST_DIFFERENCE:
            continue
        taken_error, rival_error = rms(of_taken), rms(of_rival)
        score = (taken_error**2 - rival_error**2) / difference**2
        disputed |= score < 0
        if score < -_DECISIVE:
            for_taken.append(law.name)
        elif score > _DECISIVE:
            suspect = True
            if rival_error < _EXPLAINED * taken_error and taken_error > _LEAST_FAULT:
                for_rival.append(law.name)
                misfit = min(misfit, rival_error / taken_error)
    return Ruling(for_taken, [] if disputed else for_rival, misfit, suspect)


def _where_it_holds(law: Law, taken: Array, rival: Array) -> tuple[Array, Array]:
    """Both residuals, less the law's share of exceptions: the places where even the better reading fits worst."""
    first, second = law.residual(taken), law.residual(rival)
    better = np.minimum(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
    differing = np.linalg.norm(first - second, axis=1) > _LEAST_DIFFERENCE
    if not (law.exceptions and differing.any()):
        return first, second
    kept = better <= np.quantile(better[differing], 1 - law.exceptions)
    return first[kept], second[kept]


def listed(names: Iterable[str]) -> str:
    return " and ".join(dict.fromkeys(names))
