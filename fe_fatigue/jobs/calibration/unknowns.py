"""The constants that a calibration fits, and the numbers that stand for them in the regression."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.core.constants import Constant, Constants
from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.materials import MaterialData
from fe_fatigue.materials.fitting.estimation import power_of_ten

DISTANCE, EXPONENT = "critical_distance", "critical_distance_exponent"
_SUBJECTS = ("distance", "distance-exponent", "curve", "none")
_SEED_SLOPE = 4.0


class Unknown(NamedTuple):
    key: str  # In a material file.
    start: float
    bounds: tuple[float, float] = (-math.inf, math.inf)
    value: Callable[[Any], Any] = np.positive  # From the regression's number.
    widest: float = math.inf  # Limits of the number that lie farther apart than this leave it undetermined.
    remedy: str = ""
    relative: bool = False  # Whether `widest` is a share of the number.


def subjects(given: str | Iterable[str]) -> frozenset[str]:
    """From the words of --fit, which may be joined by commas."""
    texts = [given] if isinstance(given, str) else given
    words = frozenset(word for text in texts for word in str(text).casefold().replace(",", " ").split())
    if "none" in words and len(words) > 1:
        raise InputError("--fit none fits nothing. Give it alone, or leave it out.")
    return words - {"none"}


@dataclass(frozen=True)
class Unknowns:
    criterion: Criterion
    distance: bool
    exponent: bool  # Of the distance.
    curve: bool
    own: tuple[Constant, ...]  # Of the criterion.

    @classmethod
    def of(cls, fit: frozenset[str], criterion: Criterion) -> "Unknowns":
        free = {each.name.casefold(): each for each in criterion.constants if each.fit is not None}
        for word in sorted(fit - {*_SUBJECTS, *free}):
            choices = unknown("subject", word, (*_SUBJECTS, *free))
            raise InputError(f"--fit: {choices} A constant can be fitted only under a `criterion` that has it.")
        exponent, own = "distance-exponent" in fit, tuple(each for name, each in free.items() if name in fit)
        return cls(criterion, exponent or "distance" in fit, exponent, "curve" in fit, own)

    @property
    def curve_keys(self) -> tuple[str, str]:
        """Basquin's line serves every stress criterion. Any other has a line of its own."""
        if self.criterion.quantity == "stress":
            return "fatigue_strength_coefficient", "fatigue_strength_exponent"
        return "coefficient", "exponent"

    def seeds(self) -> dict[str, float]:
        """Values with which a life can be computed at all. No fit starts from them but that of the criterion's own."""
        line = (1e4 if self.criterion.quantity == "stress" else 1.0), -1 / _SEED_SLOPE
        values = {each.name: each.fit or 0.0 for each in self.own}
        values |= dict(zip(self.curve_keys, line, strict=True)) if self.curve else {}
        return values | ({DISTANCE: 1.0} if self.distance else {})

    def with_starts(self, others: Iterable[Constant] = ()) -> tuple[Constant, ...]:
        """The criterion's constants and `others`, of which those that are fitted need not be given."""
        seeds = self.seeds()
        return tuple(
            replace(each, default=seeds.get(each.name, each.default)) for each in (*self.criterion.constants, *others)
        )

    def check(self, material: MaterialData) -> None:
        """Refuses a material that lacks what is not fitted, and says how to fit that too."""
        if (self.curve or self.own) and len(material.datasets) > 1:
            raise InputError(
                f"{material.name} is used between temperatures of its data, where only the critical distance can be "
                "fitted. Give a `temperature` at which it has data, or a material with one set of constants."
            )
        name = self.criterion.name
        for dataset in material.datasets:
            given = dataset.constants(name)
            for each in self.with_starts():
                if each.fit is not None and each.default is None and each.name not in given:
                    raise InputError(
                        f"The criterion '{name}' needs `{each.name}`, which {material.name} does not give. Supply it, "
                        f"or add --fit {each.name}. Fully reversed tests need no mean-stress constant under "
                        "--set fatigue.criterion=none."
                    )
            self._check_curve(given.require(self.with_starts(), f"The criterion '{name}'"))

    def _check_curve(self, constants: Constants) -> None:
        if not self.curve:
            try:
                curve_for(self.criterion, constants)
            except InputError as error:
                raise InputError(f"{error} To fit a curve to these tests, add --fit curve.") from None
        elif self.criterion.quantity != "stress":
            seeded = Constants(constants | self.seeds(), constants.material)
            if "coefficient" not in curve_for(self.criterion, seeded).keys:
                raise InputError(
                    f"The curve of '{self.criterion.name}' comes from the strain-life constants, which notched tests "
                    "cannot give. Leave out --fit curve, or choose a criterion that has a curve of its own."
                )

    def listed(self, lengths: tuple[float, float] | None) -> list[Unknown]:
        """`lengths` are the least and the greatest L, in mm, if it is fitted."""
        found = []
        if lengths:
            low, high = np.log10(lengths)
            remedy = "Add tests, best of a sharper notch" + (" and of a blunter one" if self.curve else "")
            found.append(Unknown(DISTANCE, low, (low, high), power_of_ten, math.log10(4), remedy))
        if self.exponent:  # An error of 0.15 changes L by a factor of 2 over two decades of life.
            remedy = "Test a sharp notch over a wider range of lives, or keep L constant"
            found.append(Unknown(EXPONENT, 0.0, (-1.0, 1.0), widest=0.3, remedy=remedy))
        if self.curve:  # The number is the slope of log life. Its limits may be a factor of 2 apart.
            coefficient, exponent = self.curve_keys
            found.append(Unknown(coefficient, math.log10(self.seeds()[coefficient]), value=power_of_ten))
            remedy = "Test a wider range of loads"
            found.append(Unknown(exponent, -_SEED_SLOPE, (-100.0, -0.5), np.reciprocal, 2 / 3, remedy, relative=True))
        for each in self.own:
            widest, remedy = (each.bounds[1] - each.bounds[0]) / 2, "Add tests at another ratio"
            found.append(Unknown(each.name, each.fit or 0.0, each.bounds, widest=widest, remedy=remedy))
        return found
