"""A line with a fatigue limit, fitted to failures and run-outs by maximum likelihood.

Each specimen has a limit of its own, which is log-normal. Loaded above it, the specimen fails at a log-normal life
about the line. So a run-out was either below its own limit, or was stopped before it failed.

The limit's scatter shows only where some run-out is at a higher load than some failure. Otherwise the likeliest limit
is sharp and lies anywhere between the two, and the lower end is taken. Loads and lives are in log10 throughout.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.materials.fitting.estimation import Estimate
from fe_fatigue.materials.fitting.regression import Undetermined, linear

_LEAST_SD = 1e-3  # Of log life. Tests that lie exactly on a line would have no finite likelihood.
_SAME_LOAD = 1e-6
_SIGNIFICANT = 3.0  # A gain in log likelihood that two more constants reach by chance once in twenty times.


class _Line(NamedTuple):
    life: float  # At the failures' mean load.
    slope: float
    sd: float


@dataclass(frozen=True)
class _Tests:
    load: Array  # Less `middle`.
    life: Array
    runout: Array
    middle: float

    def line(self, chosen: Array) -> tuple[_Line, Array]:
        """The likeliest line through these tests, and the standard errors of its life and slope."""
        design = np.column_stack([np.ones(len(self.load)), self.load])
        (life, slope), sd, covariance = linear(design[chosen], self.life[chosen], self.runout[chosen])
        return _Line(life, slope, max(sd, _LEAST_SD)), np.sqrt(np.diag(covariance))

    def cost(self, line: _Line, above_limit: Array) -> float:
        """The negative log likelihood. `above_limit` is the normal quantile of each test's chance of being so."""
        from scipy.special import log_ndtr

        z = (self.life - line.life - line.slope * self.load) / line.sd
        failure = log_ndtr(above_limit) - z**2 / 2 - np.log(line.sd)
        runout = np.logaddexp(log_ndtr(-above_limit), log_ndtr(above_limit) + log_ndtr(-z))
        return -float(np.where(self.runout, runout, failure).sum())


class _Knee(NamedTuple):
    cost: float
    line: _Line
    errors: Array  # Standard errors of the line's life and slope; with scatter, also of the limit and of ln scatter.
    limit: float = np.nan  # The median. NaN where the tests do not reach down to it.
    scatter: float = 0.0


@dataclass(frozen=True)
class LimitFit:
    """What the run-outs say about a fatigue limit."""

    tests: _Tests
    knee: _Knee

    @classmethod
    def of(cls, equivalent: Array, life: Array, runout: Array) -> "LimitFit | None":
        """None unless some run-out outlasts the line through the failures."""
        load = np.log10(equivalent)
        middle = float(load[~runout].mean())
        tests = _Tests(load - middle, np.log10(life), runout, middle)
        if not runout.any() or np.ptp(load[~runout]) < _SAME_LOAD:
            return None
        line = tests.line(~runout)[0]
        outlasting = runout & (tests.life > line.life + line.slope * tests.load)
        if not outlasting.any():
            return None
        sharp, scattered = _sharp(tests, outlasting), _scattered(tests, line, outlasting)
        return cls(tests, scattered if scattered.cost < sharp.cost - 1e-3 else sharp)

    @property
    def significant(self) -> bool:
        """Whether the tests speak against one line through them all."""
        everything = np.ones(len(self.tests.load), bool)
        single = self.tests.cost(self.tests.line(everything)[0], np.full(len(everything), np.inf))
        return single - self.knee.cost > _SIGNIFICANT

    def estimate(self, scale: float) -> Estimate:
        """The line in `scale` times the cycles, and the limit as `fatigue_strength` at `knee_cycles`."""
        from scipy.special import stdtrit

        tests, (_, line, errors, limit, scatter) = self.tests, self.knee
        failures = int((~tests.runout).sum())
        if np.isnan(limit) or not np.isfinite(errors).all():
            raise Undetermined("too few run-outs show where the fatigue limit lies. Add tests at lower loads")
        if failures < 3 or line.slope >= 0:
            raise Undetermined("the failures do not show life falling as the load rises. Add tests at higher loads")
        at_one_cycle = tests.middle - (line.life + np.log10(scale)) / line.slope
        found = Estimate({"coefficient": float(10**at_one_cycle), "exponent": float(1 / line.slope)})
        found.values["fatigue_strength"] = float(10 ** (tests.middle + limit))
        found.values["knee_cycles"] = float(10 ** (line.life + line.slope * limit))
        both_ways = np.array([-1.0, 1.0])
        slopes = line.slope + both_ways * errors[1] * stdtrit(failures - 2, 0.975) * np.sqrt(failures / (failures - 2))
        if slopes.max() < 0:
            found.intervals["exponent"] = _pair(1 / slopes)
        else:
            found.notes.append("The failures hardly determine the slope: its interval includes 0. Test higher loads.")
        if scatter:
            found.values["fatigue_limit_sd"] = scatter
            found.intervals["fatigue_strength"] = _pair(10 ** (tests.middle + limit + 1.96 * both_ways * errors[2]))
            found.intervals["fatigue_limit_sd"] = _pair(scatter * np.exp(1.96 * both_ways * errors[3]))
        found.notes += self._notes()
        return found

    def _notes(self) -> list[str]:
        tests, knee = self.tests, self.knee
        notes = [f"The fatigue limit is a median, shown up to {10 ** tests.life[tests.runout].max():.3g} cycles."]
        if not knee.scatter:
            notes.append(
                "The limit's scatter is not determined, since failures and run-outs do not overlap in load. "
                "The limit is put at the highest load where at least half the tests ran out."
            )
        if knee.limit < tests.load.min() - _SAME_LOAD:
            notes.append("The limit lies below every tested load. Add tests there.")
        if not self.significant:
            notes.append("The tests do not prove that there is a limit: one line would explain the run-outs too.")
        return notes


def _pair(limits: Array) -> tuple[float, float]:
    return float(limits.min()), float(limits.max())


def _sharp(tests: _Tests, outlasting: Array) -> _Knee:
    """One limit for all specimens, just at the lowest failure. Tests at that load may go either way."""
    from scipy.special import ndtri

    lowest = tests.load[~tests.runout].min()
    at_lowest, above = np.abs(tests.load - lowest) < _SAME_LOAD, tests.load >= lowest + _SAME_LOAD
    failing = np.mean(~tests.runout[at_lowest])
    line, errors = tests.line(above | ~tests.runout)
    cost = tests.cost(line, np.where(at_lowest, ndtri(failing), np.where(above, np.inf, -np.inf)))
    endured = outlasting & ~above & (~at_lowest | (failing <= 0.5))
    return _Knee(cost, line, errors, float(tests.load[endured].max()) if endured.any() else np.nan)


def _scattered(tests: _Tests, start: _Line, outlasting: Array) -> _Knee:
    """A log-normal limit. The unknowns are scaled so that each is of the order of 1."""
    from scipy.optimize import minimize

    lowest, highest = tests.load[~tests.runout].min(), tests.load[outlasting].max()
    width = max(abs(highest - lowest), 0.01)
    origin = np.array([start.life, start.slope, (lowest + highest) / 2, np.log(width), np.log(start.sd)])
    sizes = np.array([start.sd, start.sd / np.ptp(tests.load), width, 1.0, 1.0])

    def unpacked(unknowns: Array) -> tuple[_Line, float, float]:
        life, slope, limit, ln_scatter, ln_sd = origin + sizes * unknowns
        return _Line(life, slope, max(np.exp(ln_sd), _LEAST_SD)), float(limit), float(np.exp(ln_scatter))

    def cost(unknowns: Array) -> float:
        line, limit, scatter = unpacked(unknowns)
        return tests.cost(line, (tests.load - limit) / scatter)

    bounds = [(None, None)] * 3 + [(-6.0, 6.0)] * 2
    best = minimize(cost, np.zeros(5), method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13})
    steps = 1e-3 * np.eye(5)
    curvature = [[_second_difference(cost, best.x, one, other) for one in steps] for other in steps]
    errors = sizes * np.sqrt(np.diag(np.linalg.pinv(np.array(curvature) / 1e-6)))
    line, limit, scatter = unpacked(best.x)
    return _Knee(float(best.fun), line, errors[:4], limit, scatter)


def _second_difference(function: Callable[[Array], float], at: Array, one: Array, other: Array) -> float:
    return sum(a * b * function(at + a * one + b * other) for a in (-1, 1) for b in (-1, 1)) / 4
