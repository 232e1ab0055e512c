"""Finds constants by regression: a curve's, a criterion's own, or both at once.

Log life is regressed on the load, since the life is what scatters. A curve that bends starts from the straight line
through the same tests.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import Constant
from fe_fatigue.criteria.shapes import Curve, PowerLaw, TwoTerm
from fe_fatigue.materials.fitting.regression import Regression, Undetermined, solve
from fe_fatigue.materials.specimens.specimens import Specimens

Equivalent = Callable[[Mapping[str, float]], Array]  # The tests' equivalents, given trial constants.
CURVES = ("power", "two-term", "threshold", "knee")
NO_TREND = "the tests do not show life falling as the load rises. Add tests over a wider range of loads"


@dataclass
class Estimate:
    """Constants under their keys in a material file, and 95% limits for those that have them."""

    values: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # Reasons not to report it. A refit for scoring may have them.

    def __or__(self, other: "Estimate") -> "Estimate":
        values, intervals = self.values | other.values, self.intervals | other.intervals
        return Estimate(values, intervals, self.notes + other.notes, self.doubts + other.doubts)


@dataclass(frozen=True)
class _Unknown:
    """A constant as the regression sees it: `value` turns the regression's number into the constant."""

    name: str
    start: float
    value: Callable[[Any], Any] = np.positive
    bounds: tuple[float, float] = (-np.inf, np.inf)
    widest: float = np.inf  # An interval wider than this says nothing.


def fit_curve(
    equivalent: Equivalent, tests: Specimens, scale: float, free: Sequence[Constant] = (), shape: str = "power"
) -> Estimate:
    """Regress log life on the equivalent. The curve is in `scale` times the cycles."""
    first = equivalent({each.name: each.fit or 0.0 for each in free})
    log_load, log_life = np.log10(first[~tests.runout]), np.log10(scale * tests.life[~tests.runout])
    if len(log_load) < 2 or np.ptp(log_load) < 1e-6:
        raise Undetermined("a curve needs failed tests at two loads or more. Add tests")
    slope = np.cov(log_load, log_life)[0, 1] / np.var(log_load, ddof=1)
    if slope > -1e-3 and not free:
        raise Undetermined(NO_TREND)
    slope = min(slope, -1.0) if free else slope  # The criterion's starting values may hide the trend.
    line = [
        _Unknown("coefficient", log_load.mean() - log_life.mean() / slope, power_of_ten),
        _Unknown("exponent", slope, np.reciprocal),  # The slope of log life, whose limits are exact.
    ]

    def predict(values: Mapping[str, float]) -> Array:
        return np.minimum(np.log10(_curve(values, scale).life(equivalent(values))), 99.0)

    found = _estimate(predict, np.log10(tests.life), tests.runout, [*line, *map(_unknown, free)])
    if not -10 < found.values["exponent"] < 0:
        raise Undetermined(NO_TREND)
    if shape != "power":
        own = [_unknown(each, found.values[each.name]) for each in free]
        least = float(equivalent(found.values)[~tests.runout].min())
        bent = _bent_curve(shape, found.values["coefficient"], found.values["exponent"], float(log_life.mean()), least)
        simpler = "'threshold' or 'power'" if shape == "two-term" else "'power'"
        unsettled = f"the tests do not determine a {shape} curve. Choose {simpler}, or test a wider range of lives"
        try:
            found = _estimate(predict, np.log10(tests.life), tests.runout, [*bent, *own])
        except Undetermined:
            raise Undetermined(unsettled) from None
        found.doubts = [unsettled] if found.doubts else []
    low, high = found.intervals.get("exponent", (-1.0, -1.0))
    if low < 0 < high:
        found.doubts.append(NO_TREND)
    return found


def fit_to_curve(equivalent: Equivalent, tests: Specimens, curve: Curve, free: Sequence[Constant]) -> Estimate:
    """Li's Eq. 7: least squares between the equivalents and the curve's values at the tested lives."""
    target = curve.equivalent(tests.life)
    size = -target.mean()  # Negative, so that a run-out's value is a lower limit, as its life is.
    return _estimate(lambda values: equivalent(values) / size, target / size, tests.runout, list(map(_unknown, free)))


def fit_to_lives(life: Equivalent, tests: Specimens, free: Sequence[Constant]) -> Estimate:
    """Least squares in log life, where `life` gives the tests' predicted lives."""
    unknowns = list(map(_unknown, free))
    return _estimate(
        lambda values: np.minimum(np.log10(life(values)), 99.0), np.log10(tests.life), tests.runout, unknowns
    )


def _unknown(constant: Constant, start: float | None = None) -> _Unknown:
    """One of a criterion's own constants. By default it starts at its declared value."""
    low, high = constant.bounds
    if start is None:
        start = constant.fit or 0.0
    return _Unknown(constant.name, start, bounds=(low, high), widest=high - low)


def power_of_ten(log: Any) -> Any:
    return np.power(10.0, log)


def _bent_curve(shape: str, coefficient: float, exponent: float, log_life: float, least: float) -> list[_Unknown]:
    """The unknowns of a curve that bends, starting close to the straight line."""
    middle = coefficient * 10 ** (exponent * log_life)

    def term(prefix: str, share: float, power: float) -> list[_Unknown]:
        return [
            _Unknown(f"{prefix}coefficient", np.log10(share) - power * log_life, power_of_ten),
            _Unknown(f"{prefix}exponent", np.log10(-power), lambda log: -power_of_ten(log), widest=2.0),
        ]

    if shape == "two-term":
        return [*term("", middle / 2, exponent / 2), *term("second_", middle / 2, 1.5 * exponent)]
    rest = middle - least / 2
    threshold = _Unknown("threshold", 0.5, lambda share: share * least, (0.0, np.inf))
    return [*term("", rest, exponent * middle / rest), threshold]


def _curve(values: Mapping[str, float], scale: float) -> Curve:
    first = values["coefficient"], values["exponent"]
    if "second_exponent" in values:
        return TwoTerm(*first, values["second_coefficient"], values["second_exponent"], scale)
    return PowerLaw(*first, scale, values.get("threshold", 0.0))


def _estimate(predict: Equivalent, observed: Array, censored: Array, unknowns: list[_Unknown]) -> Estimate:
    def named(numbers: Array) -> dict[str, Any]:
        return {each.name: each.value(number) for each, number in zip(unknowns, numbers, strict=True)}

    start, bounds = np.array([each.start for each in unknowns]), np.array([each.bounds for each in unknowns])
    regression = solve(lambda numbers: predict(named(numbers)), observed, censored, start, bounds)
    found = Estimate({name: float(value) for name, value in named(regression.values).items()})
    _add_intervals(found, regression, unknowns)
    return found


def _add_intervals(found: Estimate, regression: Regression, unknowns: list[_Unknown]) -> None:
    if regression.freedom < 1:
        found.doubts.append(f"{len(unknowns)} constants need more than {len(unknowns)} failed tests. Add tests")
        return
    for each, limits in zip(unknowns, regression.intervals(), strict=True):
        if np.isnan(limits).any():
            found.notes.append(
                f"`{each.name}` is held at its limit, {found.values[each.name]:g}: the tests pull it beyond."
            )
            continue
        low, high = sorted(each.value(np.clip(limits, *each.bounds)))
        found.intervals[each.name] = float(low), float(high)
        if limits[1] - limits[0] > each.widest:
            found.doubts.append(f"the tests leave `{each.name}` open, from {low:.3g} to {high:.3g}. Add tests")
