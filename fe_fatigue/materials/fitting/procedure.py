"""How one criterion is fitted: through which tests, and in what order.

There are three ways, and `planning` decides between them.

- In one regression, the curve and the criterion's own constants are found together, from all tests or from one ratio.
- In two stages, the curve is drawn through the reversed tests, and the constants then bring the other tests on to it.
- Coffin-Manson's constants come from one line through the elastic strains, and one through the plastic strains.
"""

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
from fe_fatigue.criteria.strain import STRAIN_LIFE, CoffinManson
from fe_fatigue.criteria.stress import ModifiedWalker
from fe_fatigue.materials.fitting.estimation import Estimate, fit_curve, fit_to_curve
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.specimens.specimens import Specimens

_BELOW_KNEE = {each.name for each in BELOW_KNEE}
_LEAST_PLASTIC_STRAIN = 1e-4  # A smaller amplitude is lost in the error of the modulus.


@dataclass
class Procedure:
    """What is decided from all the tests, and kept while some are left out."""

    criterion: Criterion
    given: dict[str, Any]
    shape: str
    free: list[Constant]  # The criterion's own constants that are to be found.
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
        """The criterion's value for each test. `vary` is as for `Specimens.cycles`."""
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
        not_given = {key: value for key, value in trial.items() if key not in self.given}
        return not_given | {each.name: each.fit or 0.0 for each in self.free}

    def estimate(self, tests: Specimens) -> Estimate:
        start = self.start()
        first = self.equivalent(tests, start)
        tests = tests[(first > 0) & np.isfinite(first) & ~(tests.runout & self.knee)]
        through = tests.at(self.ratio)
        if isinstance(self.criterion, CoffinManson):
            return _strain_life(tests[through], self.given["youngs_modulus"])
        scale = 2.0 if self.criterion.quantity == "stress" else 1.0  # A stress-life curve is in reversals.
        if isinstance(self.criterion, ModifiedWalker):  # Lu's Eq. 8 knows no limits to the exponent.
            start["clamp_exponent"] = False
        if self.ratio is None or self.criterion.fitted_on == "one-ratio":
            return self._in_one_regression(tests[through], start, scale)
        return self._in_two_stages(tests[through], tests[~through], start, scale)

    def _in_one_regression(self, tests: Specimens, start: dict[str, float], scale: float) -> Estimate:
        def equivalent(values: Mapping[str, float]) -> Array:
            return self.equivalent(tests, {**start, **values})

        return fit_curve(equivalent, tests, scale, self.free, self.shape)

    def _in_two_stages(self, on_curve: Specimens, rest: Specimens, start: dict[str, float], scale: float) -> Estimate:
        if self.free or self.takes_intercept:  # The curve must not depend on a constant that is yet to be found.
            on_curve = on_curve.without_mean_stress()
        found = fit_curve(lambda _: self.equivalent(on_curve, start), on_curve, scale, shape=self.shape)
        if self.takes_intercept:
            found.values[FATIGUE_STRENGTH_COEFFICIENT.name] = found.values["coefficient"]
        if not self.free:
            return found
        known = start | found.values
        curve = self.line(known)
        return found | fit_to_curve(lambda values: self.equivalent(rest, {**known, **values}), rest, curve, self.free)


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
