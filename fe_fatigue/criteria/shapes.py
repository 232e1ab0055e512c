"""The shapes that a life curve takes. Lives are cycles, and stresses MPa."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fe_fatigue.core.arrays import Array

_TABLE_STEP = 0.005
_TABLED = np.arange(-16, 10, _TABLE_STEP)  # The logs of the equivalents, from the least strain to the highest stress.


class Curve(ABC):
    """Life against a criterion's equivalent: 0 gives infinite life, infinity gives none, and NaN stays NaN."""

    formula: str  # One line with the numbers in it.
    keys: tuple[str, ...] = ()  # The constants that it was made from.
    covered = (0.0, math.inf)  # The lowest and highest equivalent whose life is given, not extrapolated.

    @property
    def slope(self) -> float | None:
        """The m of N ~ s^-m on the finite-life line; None where that is not a power law."""
        return None

    def life(self, equivalent: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return self._life(np.asarray(equivalent, dtype=float))

    def equivalent(self, life: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return self._equivalent(np.asarray(life, dtype=float))

    @abstractmethod
    def _life(self, equivalent: Array) -> Array: ...

    @abstractmethod
    def _equivalent(self, life: Array) -> Array: ...


@dataclass
class PowerLaw(Curve):
    """threshold + coefficient (scale N)^exponent. The scale is 2 for a curve in reversals."""

    coefficient: float
    exponent: float
    scale: float = 1.0
    threshold: float = 0.0
    formula: str = ""
    keys: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        start = f"{self.threshold:.6g} + " if self.threshold else ""
        self.formula = self.formula or f"equivalent = {start}{_term(self.coefficient, self.exponent, self.scale)}"

    @property
    def slope(self) -> float | None:
        return None if self.threshold else -1 / self.exponent

    def _life(self, equivalent: Array) -> Array:
        excess = np.maximum(equivalent - self.threshold, 0.0) if self.threshold else np.abs(equivalent)  # No -0.0.
        return (excess / self.coefficient) ** (1 / self.exponent) / self.scale

    def _equivalent(self, life: Array) -> Array:
        return self.threshold + self.coefficient * (self.scale * life) ** self.exponent


class PowerSum(Curve):
    """A sum of power laws in (scale N), each given as its coefficient and exponent."""

    def __init__(self, terms: Sequence[tuple[float, float]], scale: float = 1.0, keys: tuple[str, ...] = ()) -> None:
        self.terms, self.scale, self.keys = terms, scale, keys
        self.formula = f"equivalent = {' + '.join(_term(*term, scale) for term in terms)}"

    def _life(self, equivalent: Array) -> Array:
        """A table gives a start so close that one step of Newton's method reaches the root."""
        place = (np.log(np.abs(equivalent)) - _TABLED[0]) / _TABLE_STEP
        row = np.where((place > 0) & (place < len(_TABLED) - 1), place, 0).astype(int)
        start = self._log_roots[row] + (place - row) * (self._log_roots[row + 1] - self._log_roots[row])
        root = np.asarray(power_sum_root(equivalent, self.terms, start))
        root[equivalent == 0] = np.inf
        off_table = ((row == 0) | ~np.isfinite(start)) & (equivalent != 0)
        root[off_table] = power_sum_root(equivalent[off_table], self.terms)
        return root / self.scale

    @cached_property
    def _log_roots(self) -> Array:
        return np.log(power_sum_root(np.exp(_TABLED), self.terms))

    def _equivalent(self, life: Array) -> Array:
        return np.sum([coefficient * (self.scale * life) ** exponent for coefficient, exponent in self.terms], axis=0)


class TwoTerm(PowerSum):
    """The sum of two power laws, as in the Coffin-Manson equation."""

    def __init__(
        self, first: float, b: float, second: float, c: float, scale: float = 1.0, keys: tuple[str, ...] = ()
    ) -> None:
        super().__init__([(first, b), (second, c)], scale, keys)
        self.coefficient, self.exponent = first, b

    def _life(self, equivalent: Array) -> Array:
        """Without the table: a fit makes thousands of these curves, and may try any exponents."""
        return power_sum_root(equivalent, self.terms) / self.scale


class Tabulated(Curve):
    """Points of cycles and amplitude, by rising life, joined by straight lines in logs. The end lines go on."""

    def __init__(self, points: Sequence[Sequence[float]], keys: tuple[str, ...]) -> None:
        self.keys, self.last_life = keys, points[-1][0]
        self.covered = points[-1][1], points[0][1]
        self.log_life, self.log_stress = np.log(points).T
        listed = ", ".join(f"({cycles:.6g}, {stress:.6g})" for cycles, stress in points)
        self.formula = f"straight in logs between the points (N, equivalent) {listed}"

    @property
    def slope(self) -> float | None:
        slopes = -np.diff(self.log_life) / np.diff(self.log_stress)
        return float(slopes[0]) if np.allclose(slopes, slopes[0]) else None

    def _life(self, equivalent: Array) -> Array:
        return np.exp(_polyline(-np.log(np.abs(equivalent)), -self.log_stress, self.log_life))

    def _equivalent(self, life: Array) -> Array:
        return np.exp(_polyline(np.log(life), self.log_life, self.log_stress))


class Scaled(Curve):
    """A curve whose equivalent is `factor` times another's at every life."""

    def __init__(self, base: Curve, factor: float) -> None:
        self.base, self.factor, self.keys = base, factor, base.keys
        self.covered = factor * base.covered[0], factor * base.covered[1]
        self.formula = f"{factor:.6g} times the curve: {base.formula}"

    @property
    def slope(self) -> float | None:
        return self.base.slope

    def _life(self, equivalent: Array) -> Array:
        return self.base._life(equivalent / self.factor)

    def _equivalent(self, life: Array) -> Array:
        return self.factor * self.base._equivalent(life)


class Kneed(Curve):
    """A curve that goes on from a knee with another slope. An infinite slope is a fatigue limit."""

    def __init__(self, upper: Curve, cycles: float, second_slope: float, keys: tuple[str, ...]) -> None:
        self.upper, self.cycles, self.second_slope, self.keys = upper, cycles, second_slope, upper.keys + keys
        self.knee = float(upper.equivalent(cycles))
        lowest, highest = upper.covered
        ends_in_limit = math.isinf(second_slope) and self.knee >= lowest * (1 - 1e-9)
        self.covered = 0.0 if ends_in_limit else lowest, highest
        below = f"N = {cycles:.6g} ({self.knee:.6g} / equivalent)^{second_slope:.6g}"
        self.formula = f"{upper.formula}; below {self.knee:.6g}, {'no damage' if math.isinf(second_slope) else below}"

    @property
    def slope(self) -> float | None:
        return self.upper.slope

    def _life(self, equivalent: Array) -> Array:
        lower = self.cycles * (self.knee / np.abs(equivalent)) ** self.second_slope
        return np.where(equivalent < self.knee * (1 - 1e-12), lower, self.upper._life(equivalent))

    def _equivalent(self, life: Array) -> Array:
        lower = self.knee * (self.cycles / life) ** (1 / self.second_slope)
        return np.where(life > self.cycles, lower, self.upper._equivalent(life))


def with_knees_at(curve: Curve, factor: float) -> Curve:
    """The curve with each knee at `factor` times its life, along the part above it."""
    if isinstance(curve, Scaled):
        return Scaled(with_knees_at(curve.base, factor), curve.factor)
    if isinstance(curve, Kneed):
        own_keys = curve.keys[len(curve.upper.keys) :]
        return Kneed(with_knees_at(curve.upper, factor), curve.cycles * factor, curve.second_slope, own_keys)
    return curve


def power_sum_root(value: Array, terms: Sequence[tuple[Array | float, float]], close: Array | None = None) -> Array:
    """The x at which the sum of coefficient x^exponent over the terms equals the value, for negative exponents.

    In logs the sum is convex and falling, so Newton's method, begun where the largest term alone gives the value,
    climbs to the root without overshooting. The number of steps is fixed, so no result depends on its neighbours.
    From a log x that is `close` already, it takes one.
    """
    log_value = np.log(np.abs(value))
    logs = [(np.log(coefficient) - log_value, exponent) for coefficient, exponent in terms]
    start = log_x = np.max([-log / exponent for log, exponent in logs], axis=0) if close is None else close
    exponents = [exponent for _, exponent in terms]
    steps = 6 if min(exponents) / max(exponents) < 30 else 14  # Very unlike exponents converge more slowly.
    for _ in range(steps if close is None else 1):
        total, slope = 0.0, 0.0
        for log, exponent in logs:
            share = np.exp(log + exponent * log_x)
            total, slope = total + share, slope + exponent * share
        log_x = log_x - np.log(total) * total / slope
    return np.exp(np.where(np.isfinite(start), log_x, start))


def _polyline(x: Array, xs: Array, ys: Array) -> Array:
    """Linear between the points, whose `xs` rise, and along the end segments beyond them."""
    segment = np.clip(np.searchsorted(xs, x) - 1, 0, len(xs) - 2)
    return ys[segment] + (x - xs[segment]) * (np.diff(ys) / np.diff(xs))[segment]


def _term(coefficient: float, exponent: float, scale: float) -> str:
    return f"{coefficient:.6g} {'N' if scale == 1 else f'({scale:g}N)'}^{exponent:.6g}"
