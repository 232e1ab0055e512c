"""Strain and energy criteria, for low-cycle fatigue."""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import (
    FATIGUE_DUCTILITY_COEFFICIENT,
    FATIGUE_DUCTILITY_EXPONENT,
    FATIGUE_STRENGTH_COEFFICIENT,
    FATIGUE_STRENGTH_EXPONENT,
    YOUNGS_MODULUS,
    Constant,
    Constants,
)
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles, Quantity
from fe_fatigue.criteria.curves import with_knee
from fe_fatigue.criteria.shapes import Curve, TwoTerm, power_sum_root
from fe_fatigue.criteria.stress import COMPRESSIVE_CREDIT, walker

W = Constant("w", "Walker's exponent for strain", bounds=(0.0, 1.0), fit=0.5)
STRAIN_LIFE = (
    YOUNGS_MODULUS,
    FATIGUE_STRENGTH_COEFFICIENT,
    FATIGUE_STRENGTH_EXPONENT,
    FATIGUE_DUCTILITY_COEFFICIENT,
    FATIGUE_DUCTILITY_EXPONENT,
)


class StrainCriterion(Criterion):
    uses_strain = True
    quantity: Quantity = "strain"


class StrainRange(StrainCriterion):
    name = "strain-range"
    formula = "de"
    fitted_on = "one-ratio"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.strain_range


class SwtStrain(StrainCriterion):
    name = "swt-strain"
    formula = "smax de"
    quantity = "energy"
    fitted_on = "reversed"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return np.maximum(cycles.max_stress, 0.0) * cycles.strain_range


class WalkerMmpds(StrainCriterion):
    name = "walker-mmpds"
    formula = "de^w (smax / E)^(1 - w)"
    constants = (W, YOUNGS_MODULUS)

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return walker(cycles.max_stress / constants["youngs_modulus"], cycles.strain_range, constants["w"])


class WalkerStrain(StrainCriterion):
    """Servetnik (2020, 2023)."""

    name = "walker-strain"
    formula = "de (1 / (1 - Re))^(1 - w)"
    constants = (W,)

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return walker(cycles.max_strain, cycles.strain_range, constants["w"])


class ModifiedSwt(StrainCriterion):
    """Li et al. (2020)."""

    name = "mswt"
    formula = "ea (sa + L sm); 0.75 L for sm < 0; ea (1 + 3L) / (1 + L) (sa + L sm / 3) for 0.5 < R < 1"
    constants = (Constant("sensitivity", "mean stress sensitivity", bounds=(0.0, 2.0), fit=0.5),)
    quantity = "energy"
    fitted_on = "reversed"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        slope, amplitude, mean = constants["sensitivity"], cycles.stress_amplitude, cycles.mean_stress
        high = (1 + 3 * slope) / (1 + slope) * (amplitude + slope / 3 * mean)
        stress = np.where(mean > 3 * amplitude, high, amplitude + slope * np.maximum(mean, 0.75 * mean))
        return np.maximum(stress, 0.0) * cycles.strain_amplitude


class CoffinManson(StrainCriterion):
    name = "coffin-manson"
    formula = "ea = s'f / E (2N)^b + e'f (2N)^c"
    constants: tuple[Constant, ...] = STRAIN_LIFE
    fitted_on = "reversed"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.strain_amplitude

    def _terms(self, constants: Constants) -> tuple[float, float, float, float]:
        modulus, strength, b, ductility, c = (constants[each.name] for each in STRAIN_LIFE)
        return strength / modulus, b, ductility, c

    def _curve(self, constants: Constants) -> Curve:
        constants.require(STRAIN_LIFE, f"The criterion '{self.name}'")
        return with_knee(TwoTerm(*self._terms(constants), scale=2.0), self.quantity, constants)


class CoffinMansonMorrow(CoffinManson):
    """The mean acts on the elastic term alone, so the equivalent is found through the life."""

    name = "coffin-manson-morrow"
    formula = "the fully reversed ea with the life N of ea = (s'f - sm) / E (2N)^b + e'f (2N)^c"
    constants: tuple[Constant, ...] = (*STRAIN_LIFE, COMPRESSIVE_CREDIT)

    def _amplitude_and_mean(self, cycles: Cycles, constants: Constants) -> tuple[Array, Array]:
        return cycles.strain_amplitude, cycles.mean_stress

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        elastic, b, plastic, c = self._terms(constants)
        amplitude, mean = self._amplitude_and_mean(cycles, constants)
        mean = mean if constants["compressive_credit"] else np.maximum(mean, 0.0)
        left = 1 - mean / constants["fatigue_strength_coefficient"]
        reversals = power_sum_root(amplitude, [(elastic * left, b), (plastic, c)])
        return np.where(left <= 0, np.inf, elastic * reversals**b + plastic * reversals**c)

    def status(self, cycles: Cycles, constants: Constants) -> Array:
        mean = self._amplitude_and_mean(cycles, constants)[1]
        return Status.OVERLOAD.where(mean >= constants["fatigue_strength_coefficient"])


class CoffinMansonSwt(CoffinManson):
    name = "coffin-manson-swt"
    formula = "smax ea = s'f^2 / E (2N)^2b + s'f e'f (2N)^(b + c)"
    quantity = "energy"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return np.maximum(cycles.max_stress, 0.0) * cycles.strain_amplitude

    def _terms(self, constants: Constants) -> tuple[float, float, float, float]:
        elastic, b, plastic, c = super()._terms(constants)
        strength = constants["fatigue_strength_coefficient"]
        return strength * elastic, 2 * b, strength * plastic, b + c


CRITERIA = (
    StrainRange(),
    SwtStrain(),
    WalkerMmpds(),
    WalkerStrain(),
    ModifiedSwt(),
    CoffinManson(),
    CoffinMansonMorrow(),
    CoffinMansonSwt(),
)
