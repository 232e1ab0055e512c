"""From cycles to life: one criterion, its curve and a damage rule, with one set of a material's constants.

A mesh, a path and a bare history all pass through here, so they cannot disagree.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import SD, Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import CORE, Entry, registry
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles, curve_for
from fe_fatigue.criteria.curves import Curve
from fe_fatigue.criteria.shapes import Kneed, PowerLaw, Scaled, with_knees_at
from fe_fatigue.criteria.shear import Findley
from fe_fatigue.criteria.stress import Fkm, NoCorrection, SmithWatsonTopper, Walker
from fe_fatigue.damage.base import DamageRule, Spectrum
from fe_fatigue.damage.linear import Miner
from fe_fatigue.loading.reductions import Ends
from fe_fatigue.materials import DataSet

_RATIO_SLACK = 0.01  # A load ratio this close to the tested ones is not flagged.
_NOTABLE_SHARE = 0.1  # Of the damage. Nearly every history has some small cycles below the end of an S-N table.
_PROPORTIONAL = NoCorrection, SmithWatsonTopper, Walker, Fkm, Findley  # Twice the stresses give twice the equivalent.


def cycles_of(ends: Ends) -> Cycles:
    stresses, strains = ends[:2], ends[2:4]
    extremes = np.maximum(*stresses), np.minimum(*stresses), np.maximum(*strains), np.minimum(*strains)
    return Cycles(*extremes, ends.shear_stress, ends.shear_strain)


@dataclass(frozen=True, eq=False)
class Method:
    """The arithmetic divides by zero and by infinity on purpose, so call it under `np.errstate(all="ignore")`."""

    _criterion: Entry
    _rule: Entry
    constants: Constants
    curve: Curve
    temperature: float | None  # Of the data set, where it states one.
    survival_factor: float = 1.0  # Multiplies the median life.
    life_factor: float = 1.0  # Divides it.
    strength_factor: float = 1.0  # It is in `curve` already.

    @classmethod
    def of(cls, dataset: DataSet, criterion: str, damage: str = "miner", survival: float | None = None) -> "Method":
        chosen, rule = registry().find("criteria", criterion), registry().find("damage_rules", damage)
        constants = dataset.constants(chosen.name).require(chosen.item.constants, f"The criterion '{chosen.name}'")
        curve = curve_for(chosen.item, constants)
        constants = constants.require(rule.item.constants, f"The damage rule '{rule.name}'")
        if rule.item.needs_stress and chosen.item.quantity != "stress":
            raise InputError(
                f"The damage rule '{rule.name}' works on stress amplitudes, which the criterion '{chosen.name}' "
                "does not give. Choose a stress criterion, or `damage` = 'miner'."
            )
        if survival is None:
            return cls(chosen, rule, constants, curve, dataset.temperature)
        scatter = constants.require([SD], f"With the criterion '{chosen.name}', `survival`")["sd"]
        z = NormalDist().inv_cdf(survival)
        lowered = with_knees_at(curve, _knee_shift(curve, constants, z))
        lowered.covered = curve.covered  # A table that ends in a limit says no less for being lowered.
        return cls(chosen, rule, constants, lowered, dataset.temperature, 10 ** (-z * scatter))

    def with_factors(self, strength: float, life: float) -> "Method":
        """An energy is a stress times a strain, and the factor on strength acts on both."""
        on_curve = strength**2 if self.criterion.quantity == "energy" else strength
        curve = self.curve if strength == 1 else Scaled(self.curve, on_curve)
        return replace(self, curve=curve, strength_factor=strength, life_factor=life)

    @property
    def margin(self) -> float:
        """The reported life over the median. `life` leaves it out, since a critical distance needs the median."""
        return self.survival_factor / self.life_factor

    @property
    def criterion(self) -> Criterion:
        return self._criterion.item

    @property
    def rule(self) -> DamageRule:
        return self._rule.item

    @property
    def strength(self) -> float:
        """The ultimate strength, or infinity where the material gives none."""
        return float(self.constants.get("ultimate_strength", np.inf))

    @property
    def load_exponent(self) -> float | None:
        """The m with which life ~ stresses^-m, for any cycles; None unless that holds exactly."""
        curve = self.curve.base if isinstance(self.curve, Scaled) else self.curve
        exact = type(self.criterion) in _PROPORTIONAL and type(self.rule) is Miner and type(curve) is PowerLaw
        return curve.slope if exact else None

    def equivalent(self, cycles: Cycles) -> Array:
        values = _guarded(self._criterion, lambda: self.criterion.equivalent(cycles, self.constants))
        return _checked(self._criterion, "equivalent", values, cycles.max_stress.shape)

    def status(self, cycles: Cycles) -> Array:
        """The flags of each cycle."""
        status = _flags(self._criterion, lambda: self.criterion.status(cycles, self.constants), cycles.max_stress.shape)
        low, high = self.constants.get("min_ratio", -np.inf), self.constants.get("max_ratio", np.inf)
        if np.isfinite([low, high]).any():
            peak, trough = cycles.max_stress, cycles.min_stress
            if self.criterion.uses_strain:
                peak, trough = cycles.max_strain, cycles.min_strain
            ratio = np.where(peak > 0, trough / peak, -np.inf)
            untested = (ratio < low - _RATIO_SLACK) | (ratio > high + _RATIO_SLACK)
            status |= Status.EXTRAPOLATED.where((peak > trough) & untested)
        return status

    def spectrum(self, equivalent: Array, count: Array) -> Spectrum:
        """`count` is 0 for padding, and may be of any shape that broadcasts."""
        return Spectrum(equivalent, np.broadcast_to(count, equivalent.shape), self.curve)

    def life(self, spectrum: Spectrum) -> Array:
        """The median repeats to failure at each place."""
        largest = spectrum.largest
        life = _guarded(self._rule, lambda: self.rule.life(_unscaled(spectrum), self.constants))
        if np.shape(life) == largest.shape:
            life = np.where(largest == 0, np.inf, np.where(largest == np.inf, 0.0, life))
        return _checked(self._rule, "life", life, largest.shape)

    def life_status(self, spectrum: Spectrum) -> Array:
        """The flags of each place that come from where its cycles fall on the curve."""
        largest = spectrum.largest
        status = _flags(self._rule, lambda: self.rule.status(_unscaled(spectrum), self.constants), largest.shape)
        if "min_life" in self.constants:
            status |= Status.EXTRAPOLATED.where(largest > self.curve.equivalent(self.constants["min_life"]))
        if "max_life" in self.constants:
            status |= Status.EXTRAPOLATED.where(largest < self.curve.equivalent(self.constants["max_life"]))
        if self.curve.covered != Curve.covered:
            status |= Status.EXTRAPOLATED.where(_beyond_table(spectrum))
        return status * (largest > 0)


def _knee_shift(curve: Curve, constants: Constants, z: float) -> float:
    """The factor on a knee's life as its strength falls along the curve, by `z` standard deviations.

    Unless the limit's own scatter is known, the knee falls so far that after the survival factor it keeps its life.
    """
    if "fatigue_limit_sd" not in constants or not isinstance(curve, Kneed):
        return 10 ** (z * constants["sd"])
    while isinstance(curve.upper, Kneed):
        curve = curve.upper
    return float(curve.upper.life(curve.knee * 10 ** (-z * constants["fatigue_limit_sd"]))) / curve.cycles


def _unscaled(spectrum: Spectrum) -> Spectrum:
    """The same damage on the material's own curve. A rule may read strengths from the constants, beside the curve."""
    curve = spectrum.curve
    if not isinstance(curve, Scaled):
        return spectrum
    return Spectrum(spectrum.equivalent / curve.factor, spectrum.count, curve.base)


def _beyond_table(spectrum: Spectrum) -> Array:
    """Whether the largest cycle, or a notable share of the damage, lies beyond the ends of the curve's points."""
    lowest, highest = np.multiply(spectrum.curve.covered, (1 - 1e-6, 1 + 1e-6))
    below = np.where(spectrum.equivalent < lowest, spectrum.damage, 0.0).sum(axis=1)
    outside = (spectrum.largest < lowest) | (spectrum.largest > highest)
    return outside | (below > _NOTABLE_SHARE * spectrum.damage.sum(axis=1))


def _guarded(entry: Entry, call: Callable[[], Any]) -> Any:
    """The result of the call. A plugin's exception becomes an `InputError` that names the plugin."""
    try:
        return call()
    except (Exception, SystemExit) as error:
        if entry.origin == CORE or isinstance(error, InputError):
            raise
        raise InputError(
            f"'{entry.name}', from the plugin {entry.origin}, failed ({type(error).__name__}: {error}). "
            "Correct the plugin."
        ) from error


def _checked(entry: Entry, function: str, values: Any, shape: tuple[int, ...]) -> Array:
    """What a criterion or a rule returned, if it is an array of this shape with nothing negative or NaN."""
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "fiu":
        fault = f"{getattr(values, 'dtype', type(values).__name__)} in place of an array of real numbers"
    elif values.shape != shape:
        fault = f"the shape {values.shape} in place of {shape}"
    elif not values.min(initial=0) >= 0:
        fault = "NaN or a negative number"
    else:
        return np.ascontiguousarray(values, dtype=float)
    raise InputError(f"`{function}` of '{entry.name}', from {entry.origin}, returned {fault}. Correct the plugin.")


def _flags(entry: Entry, call: Callable[[], Any], shape: tuple[int, ...]) -> Array:
    return _guarded(entry, lambda: np.broadcast_to(np.asarray(call(), np.uint16), shape).copy())
