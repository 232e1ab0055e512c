"""How one criterion is fitted: through which tests, and in what order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import FATIGUE_STRENGTH_COEFFICIENT, Constant, Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.criteria.curves import BELOW_KNEE
from fe_fatigue.criteria.shapes import Curve
from fe_fatigue.criteria.strain import STRAIN_LIFE, CoffinManson, WalkerStrain
from fe_fatigue.criteria.stress import ModifiedWalker
from fe_fatigue.materials.fitting.estimation import Estimate, fit_curve, fit_to_curve
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.specimens.specimens import SAME_RATIO, Specimens

_SERVETNIK_W = 0.8
_BELOW_KNEE = {each.name for each in BELOW_KNEE}
_LEAST_PLASTIC_STRAIN = 1e-4  # A smaller amplitude is lost in the error of the modulus.


@dataclass
class Procedure:
    """What is decided from all the tests, and kept while some are left out."""

    criterion: Criterion
    given: dict[str, Any]
    shape: str
    free: list[Constant]
    ratio: float | None  # The one ratio through which the curve is drawn; None for all tests.
    notes: list[str]
    knee: bool = False  # Whether the run-outs are left to a fatigue limit, and the failures alone find the rest.

    @property
    def takes_intercept(self) -> bool:
        """Whether it needs Basquin's s'f, as Morrow's does, which is its own curve's coefficient."""
        criterion, key = self.criterion, FATIGUE_STRENGTH_COEFFICIENT.name
        needed = key not in self.given and any(each.name == key for each in criterion.constants)
        return needed and criterion.quantity == "stress" and criterion.fitted_on == "reversed" and self.shape == "power"

    def constants(self, values: Mapping[str, Any]) -> Constants:
        defaults = {each.name: each.default for each in self.criterion.constants if each.default is not None}
        return Constants({**defaults, **self.given, **values}, "the fit")

    def curve(self, values: Mapping[str, Any]) -> Curve:
        return curve_for(self.criterion, self.constants(values))

    def line(self, values: Mapping[str, Any]) -> Curve:
        """The curve that failures are scored against. A knee's goes straight on, since the limit scatters too."""
        return self.curve({**values, **dict.fromkeys(_BELOW_KNEE, False)} if self.knee else values)

    @property
    def limit_switch(self) -> dict[str, bool]:
        """A fitted knee ends the damage, unless a slope was given for what lies below it."""
        return {"fatigue_limit": True} if self.knee and not self.given.keys() & _BELOW_KNEE else {}

    def equivalent(self, tests: Specimens, values: Mapping[str, Any], vary: str = "") -> Array:
        constants = self.constants(values)
        if "youngs_modulus" in tests.values and not isinstance(self.criterion, CoffinManson):
            constants["youngs_modulus"] = tests.values["youngs_modulus"]
        try:
            result = np.asarray(self.evaluated(tests, constants, vary), dtype=float)
            if result.shape != (len(tests),):
                raise ValueError(f"it returned the shape {result.shape} for {len(tests)} cycles")
            if not (result >= 0).all() and all(values.get(each.name) == each.fit for each in self.free):
                raise ValueError("it returned NaN or a negative number")
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            origin = registry().find("criteria", self.criterion.name).origin
            raise Undetermined(f"it failed ({type(error).__name__}: {error}). Correct it in {origin}") from error
        return result

    def evaluated(self, tests: Specimens, constants: Constants, vary: str) -> Array:
        return self.criterion.equivalent(tests.cycles(vary), constants)

    def start(self) -> dict[str, float]:
        """Constants with which the criterion can be tried before it is fitted."""
        trial = dict(zip((each.name for each in STRAIN_LIFE[1:]), (1e5, -0.1, 0.5, -0.6), strict=True))
        return {key: value for key, value in trial.items() if key not in self.given} | {
            each.name: each.fit or 0.0 for each in self.free
        }

    def estimate(self, tests: Specimens) -> Estimate:
        start = self.start()
        first = self.equivalent(tests, start)
        tests = tests[(first > 0) & np.isfinite(first) & ~(tests.runout & self.knee)]
        through = tests.at(self.ratio)
        if isinstance(self.criterion, CoffinManson):
            return _strain_life(tests[through], self.given["youngs_modulus"])
        scale = 2.0 if self.criterion.quantity == "stress" else 1.0
        if isinstance(self.criterion, ModifiedWalker):  # Lu's Eq. 8 knows no limits to the exponent.
            start["clamp_exponent"] = False
        if self.ratio is None or self.criterion.fitted_on == "one-ratio":
            own = tests[through]
            return fit_curve(
                lambda values: self.equivalent(own, {**start, **values}), own, scale, self.free, self.shape
            )
        own, rest = tests[through], tests[~through]
        own = own.without_mean_stress() if self.free or self.takes_intercept else own
        found = fit_curve(lambda _: self.equivalent(own, start), own, scale, shape=self.shape)
        if self.takes_intercept:
            found.values[FATIGUE_STRENGTH_COEFFICIENT.name] = found.values["coefficient"]
        if not self.free:
            return found
        curve, known = self.line(start | found.values), start | found.values
        return found | fit_to_curve(lambda values: self.equivalent(rest, {**known, **values}), rest, curve, self.free)


def plan(
    criterion: Criterion, tests: Specimens, given: Mapping[str, Any], shape: str, through: float | None
) -> Procedure:
    """Raises `Undetermined` where the table cannot serve the criterion."""
    free = [each for each in criterion.constants if each.fit is not None and each.name not in given]
    knee = shape == "knee" and not isinstance(criterion, CoffinManson)
    procedure = Procedure(criterion, dict(given), "power" if shape == "knee" else shape, free, None, [], knee)
    check_needs(procedure, tests, isinstance(criterion, CoffinManson) or procedure.takes_intercept)
    levels = [] if tests.ratio is None else sorted(set(tests.ratio[~tests.runout]))
    if through is not None:
        levels = [each for each in levels if abs(each - through) <= SAME_RATIO][:1]
        if not levels:
            raise Undetermined(f"no failed test has the ratio {through:g}. Choose one that the table gives")
        if criterion.fitted_on == "all" or not (
            free or procedure.takes_intercept or isinstance(criterion, CoffinManson)
        ):
            procedure.ratio = float(levels[0])
        procedure.notes.append(f"The curve is drawn through the ratio {levels[0]:g} alone, and scored on all tests.")
    if free and len(levels) == 1 and (through is None or procedure.ratio is not None):
        if not isinstance(criterion, WalkerStrain) or abs(levels[0]) > SAME_RATIO:
            names = " and ".join(f"`{each.name}`" for each in free)
            raise Undetermined(
                f"failures at one ratio, {levels[0]:g}, cannot determine {names}. "
                f"Add tests at another, or give a value (--set {free[0].name}=...)",
                "a second ratio",
            )
        procedure.given["w"], procedure.free = _SERVETNIK_W, []
        procedure.notes.append(f"`w` is not fitted: with tests at Re = 0 alone it is Servetnik's {_SERVETNIK_W}.")
    if criterion.fitted_on != "all" and procedure.ratio is None:
        if through is not None and levels != [-1]:
            raise Undetermined("the curve can only be drawn through a ratio of -1")
        _choose_ratio(procedure, tests)
    return procedure


def check_needs(procedure: Procedure, tests: Specimens, finds_strain_life: bool) -> None:
    """Refuses tests that do not give all that the criterion reads, and constants that are neither given nor found."""
    criterion, start = procedure.criterion, procedure.start()
    found = {each.name for each in procedure.free}
    if finds_strain_life:
        found |= set(start)
    needed = [each for each in criterion.constants if each.default is None and not each.optional]
    missing = [each.name for each in needed if each.name not in found and each.name not in procedure.given]
    start |= dict.fromkeys(missing, 1e4)
    for kind in ("strain", "stress"):
        varied = procedure.equivalent(tests, start, kind)
        if not np.allclose(procedure.equivalent(tests, start), varied, rtol=1e-9, atol=0, equal_nan=True):
            raise Undetermined(
                f"the table does not give the whole {kind} cycle. It takes two of `max_{kind}`, `min_{kind}`, "
                f"`{kind}_amplitude`, `mean_{kind}` and `{kind}_ratio`",
                f"the whole {kind} cycle",
            )
    if missing:
        raise Undetermined(
            f"`{missing[0]}` is not known. Give it in MPa and mm (--set {missing[0]}=...)", f"`{missing[0]}`"
        )


def _choose_ratio(procedure: Procedure, tests: Specimens) -> None:
    criterion = procedure.criterion
    if tests.ratio is None:
        if criterion.fitted_on == "reversed":
            key = "strain_ratio" if criterion.uses_strain else "stress_ratio"
            raise Undetermined(
                f"the table gives no ratio. Add `{key}` as a column, or for all tests (--set {key}=-1)", f"`{key}`"
            )
        procedure.notes.append("The table gives no ratio. The curve holds only at that of the tests.")
        return
    levels, counts = np.unique(tests.ratio[~tests.runout], return_counts=True)
    if counts[levels == -1].sum() >= 3:
        procedure.ratio = -1.0
    elif criterion.fitted_on == "one-ratio":
        procedure.ratio = float(levels[counts.argmax()])
    elif criterion.uses_strain or procedure.free or procedure.takes_intercept:
        raise Undetermined(
            "the curve needs three failed tests or more at a ratio of -1. Add such tests",
            "three failures at a ratio of -1",
        )
    else:
        procedure.notes.append("There are too few tests at a ratio of -1, so the curve is drawn through all.")
    if criterion.fitted_on == "one-ratio" and (len(levels) > 1 or procedure.ratio != -1):
        procedure.notes.append(f"The curve is that of the ratio {procedure.ratio:g}, and takes no account of others.")


def _strain_life(tests: Specimens, modulus: float) -> Estimate:
    """Coffin-Manson's constants, from a line through the elastic strains and one through the plastic strains."""
    values, total = tests.values, tests.values["strain_amplitude"]
    if "plastic_strain_amplitude" in values:
        elastic = total - values["plastic_strain_amplitude"]
    elif "elastic_strain_amplitude" in values:
        elastic = values["elastic_strain_amplitude"]
    elif "stress_amplitude" in values:
        elastic = values["stress_amplitude"] / values.get("youngs_modulus", modulus)
    else:
        raise Undetermined("the strain cannot be split in two. Add `stress_amplitude` or `plastic_strain_amplitude`")
    yielded = total - elastic >= _LEAST_PLASTIC_STRAIN
    if (yielded & ~tests.runout).sum() < 2 or (elastic <= 0).any():
        raise Undetermined("too few tests have both elastic and plastic strain. Check the modulus, or add tests")
    found = Estimate()
    for name, part in (
        ("strength", fit_curve(lambda _: elastic * modulus, tests, 2.0)),
        ("ductility", fit_curve(lambda _: (total - elastic)[yielded], tests[yielded], 2.0)),
    ):
        part.values = {f"fatigue_{name}_{key}": value for key, value in part.values.items()}
        part.intervals = {f"fatigue_{name}_{key}": value for key, value in part.intervals.items()}
        found |= part
    if not yielded.all():
        found.notes.append(f"{(~yielded).sum()} tests with next to no plastic strain are left out of the plastic line.")
    return found
