"""The constants that make the tested lives most likely, and how well the tests determine them.

Errors in log life are taken as normal, and a run-out's life as a lower limit. The likelihood may have more than one
peak, since two notches can be in the same proportion at two values of L. So a search over the whole range of L gives
the starts, and Gauss-Newton climbs each. Of peaks that are about as high, the one of the shortest L is taken. The 95%
limits come from the slopes of the predicted lives at the top.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.jobs.calibration.unknowns import DISTANCE, EXPONENT, Unknown
from fe_fatigue.materials.fitting.estimation import NO_TREND
from fe_fatigue.materials.fitting.regression import Undetermined, cost, linear, solve

ENDLESS = 30.0  # The log of a life with no damage.
LEAST_SCATTER = 0.1  # In log10 life. A few tests may agree more closely, but only by luck.
NO_DISTANCE = "the best critical distance lies at an end of its range"
_ALIKE = 1.92  # In log likelihood: the 95% point of the likelihood ratio, for one constant.
_APART = 0.05  # In log10 L. Peaks that are closer together are one.
_TRIALS = 30  # Of L. They lie closest at its long end, where it matters most.
_STEP = 1e-3


@dataclass
class Estimate:
    values: dict[str, float]
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    sd: float | None = None
    warnings: list[str] = field(default_factory=list)
    failure: str = ""  # Why the values are no fit.


class _Peak(NamedTuple):
    numbers: Array
    failure: str


@dataclass(frozen=True)
class Likelihood:
    log_lives: Callable[[Mapping[str, float]], Array]  # Of the tests, predicted from trial constants.
    too_long: Callable[[Mapping[str, float]], bool]  # Whether their L takes a path out of its specimen.
    observed: Array
    runout: Array
    unknowns: list[Unknown]  # L is the first, if it is among them.
    curve_keys: tuple[str, ...]  # Those of the curve's coefficient and exponent, if they are among the unknowns.
    middle_life: float  # The regression's L is that at this life, which depends least on the exponent.

    def maximum(self) -> Estimate:
        if not self.unknowns:
            return Estimate({})
        first, *later = self._starts()
        # Where paths are cut short, a peak says nothing of the material.
        starts = [first, *(start for start in later if not self.too_long(self._values(start)))]
        peaks = [self._climb(start) for start in starts]
        errors = [self.observed - self._predict(each.numbers) for each in peaks]
        sd = max(LEAST_SCATTER, min(np.sqrt(self._squares(each) / (~self.runout).sum()) for each in errors))
        costs = np.array([cost(each, self.runout, sd) for each in errors])
        alike = [each for each, own in zip(peaks, costs, strict=True) if own < costs.min() + _ALIKE]
        taken = next((each for each in alike if not each.failure), peaks[costs.argmin()])
        if taken.failure:
            return Estimate(self._values(taken.numbers), failure=taken.failure)
        found = self._with_limits(taken.numbers)
        if others := [each.numbers[0] for each in alike if abs(each.numbers[0] - taken.numbers[0]) > _APART]:
            found.warnings.append(
                f"The tests do not determine `{DISTANCE}`: {10 ** taken.numbers[0]:.3g} mm is taken, but "
                f"{10 ** others[-1]:.3g} mm fits them about as well. Add tests of a notch of another sharpness."
            )
        return found

    def _climb(self, start: Array) -> _Peak:
        numbers, bounds = start, np.array([each.bounds for each in self.unknowns])
        try:
            if not self._at_bound(start, DISTANCE, ends=1):  # Down there, L has no slope to follow.
                numbers = solve(self._predict, self.observed, self.runout, start, bounds).values
        except Undetermined as error:
            return _Peak(start, str(error))
        if self._at_bound(numbers, DISTANCE):
            return _Peak(numbers, NO_DISTANCE)
        return _Peak(numbers, NO_TREND if self.curve_keys and self._at_bound(numbers, self.curve_keys[1]) else "")

    def _place(self, key: str) -> int | None:
        return next((index for index, each in enumerate(self.unknowns) if each.key == key), None)

    def _at_bound(self, numbers: Array, key: str, ends: int = 2) -> bool:
        place = self._place(key)
        return place is not None and numbers[place] in self.unknowns[place].bounds[:ends]

    def _values(self, numbers: Array) -> dict[str, float]:
        values = {each.key: float(each.value(number)) for each, number in zip(self.unknowns, numbers, strict=True)}
        if EXPONENT in values:
            values[DISTANCE] /= self.middle_life ** values[EXPONENT]
        return values

    def _predict(self, numbers: Array) -> Array:
        return self.log_lives(self._values(numbers))

    def _squares(self, errors: Array) -> float:
        return float(np.square(np.where(self.runout, np.maximum(errors, 0.0), errors)).sum())

    def _starts(self) -> Array:
        """Of trials over the whole range of L, those that beat their neighbours."""
        trials = np.array([[each.start for each in self.unknowns]])
        if (place := self._place(DISTANCE)) is not None:
            low, high = self.unknowns[place].bounds
            trials = np.repeat(trials, _TRIALS, axis=0)
            trials[:, place] = np.interp(np.linspace(1, 0, _TRIALS) ** 1.5, (0, 1), (high, low))
        costs = []
        for numbers in trials:
            predicted = self._predict(numbers)
            errors = self.observed - (self._turn_curve(numbers, predicted) if self.curve_keys else predicted)
            costs.append(self._squares(errors))
        padded = np.pad(np.round(costs, 9), 1, constant_values=np.inf)
        return trials[(padded[1:-1] < padded[:-2]) & (padded[1:-1] <= padded[2:])]

    def _turn_curve(self, numbers: Array, predicted: Array) -> Array:
        """Moves the line in `numbers` so that it passes through the failures. Returns the log lives that it gives."""
        coefficient, slope = map(self._place, self.curve_keys)
        x, y = (each[~self.runout] for each in (predicted, self.observed))
        factor = np.clip(np.mean((x - x.mean()) * y) / max(x.var(), 1e-12), 0.2, 20.0)
        shift = y.mean() - factor * x.mean()
        numbers[slope] *= factor
        numbers[coefficient] -= shift / numbers[slope]
        return shift + factor * predicted

    def _with_limits(self, numbers: Array) -> Estimate:
        """The 95% limits are those of a linear regression on the tangent plane, and allow for the least scatter."""
        from scipy.special import ndtri, stdtrit

        found, failed = Estimate(self._values(numbers)), ~self.runout
        freedom, predicted = int(failed.sum()) - len(numbers), self._predict(numbers)
        lows, highs = np.array([each.bounds for each in self.unknowns]).T
        steps = _STEP * np.eye(len(numbers))
        ends = np.array([np.maximum(numbers - steps, lows), np.minimum(numbers + steps, highs)])
        below, above = (np.array([self._predict(trial) for trial in side]) for side in ends)
        if (np.maximum(below, above)[:, failed] >= ENDLESS).any():
            found.warnings.append(
                "A specimen that failed lies at or below the curve's fatigue limit. That one test holds the fit, and "
                "no limits can be given. Check it, or fit without the fatigue limit."
            )
            return found
        tangent = np.where(np.maximum(below, above) < ENDLESS, above - below, 0.0).T / np.diag(ends[1] - ends[0])
        if freedom < 1:
            found.warnings.append(
                "There are no more failed tests than fitted constants, so the tests' scatter has gone into the fit "
                "unseen, and no limits can be given. Add tests."
            )
            return found
        _, sd, covariance = linear(tangent, self.observed - predicted, self.runout)
        found.sd = sd * float(np.sqrt(failed.sum() / freedom))
        by_scatter = stdtrit(freedom, 0.975) * np.sqrt(np.diag(covariance) * failed.sum() / freedom)
        by_least_scatter = ndtri(0.975) * LEAST_SCATTER * np.linalg.norm(np.linalg.pinv(tangent[failed]), axis=1)
        for each, number, half in zip(self.unknowns, numbers, np.maximum(by_scatter, by_least_scatter), strict=True):
            self._judge(found, each, number, half)
        return found

    def _judge(self, found: Estimate, each: Unknown, number: float, half_width: float) -> None:
        with np.errstate(over="ignore"):
            low, high = sorted(map(float, each.value(np.clip(number + half_width * np.array([-1, 1]), *each.bounds))))
        of_a_law = each.key == DISTANCE and EXPONENT in found.values
        if not of_a_law:
            found.intervals[each.key] = low, high
        if number in each.bounds:
            found.warnings.append(f"`{each.key}` is held at its limit, {number:g}: the tests pull it beyond.")
        elif 2 * half_width > each.widest * (abs(number) if each.relative else 1):
            unit = " mm" * (each.key == DISTANCE) + f" at {self.middle_life:,.0f} cycles" * of_a_law
            found.warnings.append(
                f"The tests do not determine `{each.key}`: its 95% limits are {low:.3g} and {high:.3g}{unit}. "
                f"{each.remedy}."
            )
