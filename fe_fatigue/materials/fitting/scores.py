"""A fitted criterion, and how well it predicts the tests.

An error is log10 of the tested life over the predicted one, and a run-out's error is only a lower limit. The sd of the
errors flatters a criterion with many constants. So each test is also predicted from a fit that has not seen it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import FATIGUE_STRENGTH_COEFFICIENT, SD
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.shapes import Curve
from fe_fatigue.materials.fitting.estimation import NO_TREND, Estimate
from fe_fatigue.materials.fitting.fatigue_limit import LimitFit
from fe_fatigue.materials.fitting.procedure import Procedure
from fe_fatigue.materials.fitting.regression import Undetermined, linear
from fe_fatigue.materials.specimens.specimens import Specimens
from fe_fatigue.tables.cells import rows_text

_MOST_REFITS = 50  # With more tests than this, they are left out in this many groups.


@dataclass(frozen=True)
class Fit:
    """One criterion at one temperature. Stresses are MPa, and errors are log10 tested life less log10 predicted.

    `coefficient` and `exponent` are the curve's, or its first term's; `curve` writes it out. `intervals` holds 95%
    limits. `leave_one_out` is the root mean square error of tests that the fit did not see, and NaN where some test
    cannot be spared. `unpredicted` counts failures to which the criterion gives an infinite life, or none.
    """

    criterion: str
    temperature: float | None
    constants: dict[str, float]
    coefficient: float
    exponent: float
    curve: str
    intervals: dict[str, tuple[float, float]]
    sd: float
    r2: float
    mean_error: float
    leave_one_out: float
    tests: int
    runouts: int
    unpredicted: int
    within_2: float
    within_3: float
    within_5: float
    notes: list[str]


@dataclass(frozen=True)
class DetailedFit(Fit):
    """A fit with what the material file and the picture need of it."""

    stored: dict[str, Any]  # The criterion's table in a material file.
    points: "Points"
    hides_a_limit: bool = False  # Whether it is one line through tests that show a fatigue limit.

    @property
    def public(self) -> Fit:
        return Fit(**{each.name: getattr(self, each.name) for each in fields(Fit)})


@dataclass(frozen=True)
class Points:
    """What the picture of a fit shows."""

    tests: Specimens
    equivalent: Array
    predicted: Array  # Each test's life. Under a fatigue limit, that on the line.
    curve: Curve
    quantity: str


def score(procedure: Procedure, tests: Specimens, temperature: float | None) -> DetailedFit:
    found = procedure.estimate(tests)
    if doubts := [each for each in found.doubts if each != NO_TREND or not procedure.knee]:  # A knee judges its own.
        raise Undetermined(doubts[0])
    criterion, failed = procedure.criterion, ~tests.runout
    equivalent = procedure.equivalent(tests, found.values)
    unknowns = len(found.values) - procedure.takes_intercept  # The intercept is among the values twice.
    limit = _limit(procedure, tests, equivalent)
    if procedure.knee:
        found = _with_limit(procedure, found, limit)
    switch = procedure.limit_switch
    curve, predicted = procedure.curve(found.values | switch), procedure.line(found.values).life(equivalent)
    errors = np.where(tests.runout & procedure.knee, np.nan, np.log10(tests.life / predicted))
    scored = np.isfinite(errors)
    failures, unpredicted = scored & failed, ~scored & failed
    if failures.sum() <= unknowns:
        raise Undetermined(f"{unknowns} constants need more than {failures.sum()} failed tests. Add tests")
    sd = _rms(errors, tests.runout) * float(np.sqrt(failures.sum() / (failures.sum() - unknowns)))
    if sd > SD.bounds[1]:
        raise Undetermined(f"it misses the tests by a factor of 10^{sd:.0f}. Choose another criterion")
    mean = _mean(errors[scored], tests.runout[scored])
    log_life = np.log10(tests.life[failures])
    fittable = [each.name for each in criterion.constants if each.fit is not None]
    values = {key: value for key, value in procedure.given.items() if key in fittable} | found.values
    line = {key: float(getattr(curve, key, values.get(key, np.nan))) for key in ("coefficient", "exponent")}
    within = [float(np.mean(np.abs(errors[failed]) <= np.log10(factor))) for factor in (2, 3, 5)]
    return DetailedFit(
        criterion=criterion.name,
        temperature=temperature,
        constants={key: value for key, value in values.items() if key not in line},
        coefficient=line["coefficient"],
        exponent=line["exponent"],
        curve=curve.formula,
        intervals=found.intervals,
        sd=sd,
        r2=float(np.corrcoef(log_life, log_life - errors[failures])[0, 1] ** 2),
        mean_error=mean,
        leave_one_out=_leave_one_out(procedure, tests, scored),
        tests=len(tests),
        runouts=int(tests.runout.sum()),
        unpredicted=int(unpredicted.sum()),
        within_2=within[0],
        within_3=within[1],
        within_5=within[2],
        notes=[*procedure.notes, *found.notes, *_cautions(procedure, tests, values, unpredicted)],
        stored=values | switch | {"sd": sd, "mean_error": mean} | _ranges(procedure, tests[failures]),
        points=Points(tests, equivalent, predicted, curve, criterion.quantity),
        hides_a_limit=curve.slope is not None and not curve.equivalent(np.inf) and bool(limit and limit.significant),
    )


def _limit(procedure: Procedure, tests: Specimens, equivalent: Array) -> LimitFit | None:
    """From the tests that the curve is drawn through."""
    through = tests.at(procedure.ratio) & (equivalent > 0) & np.isfinite(equivalent)
    return LimitFit.of(equivalent[through], tests.life[through], tests.runout[through])


def _with_limit(procedure: Procedure, line: Estimate, limit: LimitFit | None) -> Estimate:
    """The criterion's own constants stay those of the failures. The line is fitted again, with its limit."""
    if limit is None:
        raise Undetermined(
            "no run-out outlasts the line through the failures, so there is no fatigue limit to fit. "
            "Choose the curve 'power', or mark the run-outs in a `runout` column"
        )
    is_stress = procedure.criterion.quantity == "stress"
    line.intervals = {key: each for key, each in line.intervals.items() if key not in ("coefficient", "exponent")}
    found = line | limit.estimate(2.0 if is_stress else 1.0)
    if procedure.takes_intercept:
        found.values[FATIGUE_STRENGTH_COEFFICIENT.name] = found.values["coefficient"]
    if not is_stress:  # The key is a stress. `knee_cycles` places the limit alone.
        del found.values["fatigue_strength"]
        found.intervals.pop("fatigue_strength", None)
    return found


def _cautions(procedure: Procedure, tests: Specimens, values: dict[str, float], unpredicted: Array) -> Iterator[str]:
    if unpredicted.any():
        rows = rows_text(tests.rows[unpredicted])
        yield f"It gives an infinite life, or none, to a failure ({rows}), which its sd leaves out."
    if procedure.criterion.uses_shear:
        return
    flags = procedure.criterion.status(tests.cycles(), procedure.constants(values))
    if np.any((flags & Status.EXPONENT_CLAMPED.value) * (tests.ratio != -1)):
        yield "Its exponent leaves 0 to 1 at some tests. They are scored with it held there, as in a run."


def _mean(errors: Array, runout: Array) -> float:
    """The likeliest mean, with a run-out's error as a lower limit. It is rounded, so that an exact fit shows 0."""
    (mean,), _, _ = linear(np.ones((len(errors), 1)), errors, runout)
    return round(float(mean), 6) + 0.0


def _rms(errors: Array, runout: Array) -> float:
    """The root mean square of the finite errors, with a run-out's as a lower limit."""
    finite = np.isfinite(errors)
    return linear(np.empty((finite.sum(), 0)), errors[finite], runout[finite])[1]


def _leave_one_out(procedure: Procedure, tests: Specimens, scored: Array) -> float:
    errors, group = np.empty(len(tests)), np.empty(len(tests), int)
    group[np.argsort(tests.life, kind="stable")] = np.arange(len(tests)) % _MOST_REFITS
    for out in (group == each for each in np.unique(group)):
        try:
            values = procedure.estimate(tests[~out]).values
        except Undetermined:
            return np.nan
        errors[out] = np.log10(tests.life[out] / procedure.line(values).life(procedure.equivalent(tests[out], values)))
    errors[tests.runout & procedure.knee] = np.nan
    return _rms(errors, tests.runout) if np.isfinite(errors[scored & ~tests.runout]).all() else np.nan


def _ranges(procedure: Procedure, tests: Specimens) -> dict[str, float]:
    """The lives and ratios that the fit stands on: strain ratios for a strain criterion, else stress ratios."""
    if procedure.criterion.fitted_on == "one-ratio":
        tests = tests[tests.at(procedure.ratio)]
    ranges = {"min_life": float(tests.life.min()), "max_life": float(tests.life.max())}
    if procedure.limit_switch:  # The run-outs stand for the longer lives.
        del ranges["max_life"]
    ratio = tests.values.get("strain_ratio" if procedure.criterion.uses_strain else "stress_ratio")
    if ratio is None:
        return ranges
    ratio = np.where(ratio > 1, -1e6, ratio)  # Wholly compressive cycles lie beyond every negative ratio.
    return ranges | {"min_ratio": float(ratio.min()), "max_ratio": float(ratio.max())}
