"""Shear criteria: the shear on a plane, made worse by the normal stress or strain that opens a crack there.

Each is scaled so that a reversed axial test gets its life from the axial constants.
"""

import math

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import POISSONS_RATIO, YIELD_STRENGTH, Constant, Constants
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles
from fe_fatigue.criteria.curves import with_knee
from fe_fatigue.criteria.shapes import Curve, PowerSum
from fe_fatigue.criteria.strain import STRAIN_LIFE, CoffinMansonMorrow, StrainCriterion
from fe_fatigue.criteria.stress import COMPRESSIVE_CREDIT

# As printed, Findley's parameter stays above zero as the amplitude vanishes, so noise on a high mean would do damage.
_MOST_NORMAL = 10.0  # k sn counts for no more than this many times the shear amplitude.


class Findley(Criterion):
    name = "findley"
    formula = "2 (ta + k sn) / (k + sqrt(1 + k^2)), with k sn at most 10 ta"
    constants = (Constant("findley_k", "Findley's sensitivity to normal stress, k", bounds=(0.0, 2.0), fit=0.3),)
    uses_shear = True

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        k, shear = constants["findley_k"], cycles.shear_stress_amplitude
        parameter = shear + np.minimum(k * cycles.max_stress, _MOST_NORMAL * shear)
        return np.maximum(parameter, 0.0) * (2 / (k + math.hypot(1, k)))

    def status(self, cycles: Cycles, constants: Constants) -> Array:
        """A search that the limit holds back ends at the limit, and so just to either side of it."""
        shear = cycles.shear_stress_amplitude
        limited = constants["findley_k"] * cycles.max_stress > 0.95 * _MOST_NORMAL * shear
        return Status.EXTRAPOLATED.where(limited & (shear > 0))


class FatemiSocie(StrainCriterion):
    name = "fatemi-socie"
    formula = "ga (1 + k sn / sy) = [(1 + nu) s'f / E (2N)^b + 1.5 e'f (2N)^c] [1 + k s'f (2N)^b / (2 sy)]"
    constants = (
        Constant("fatemi_socie_k", "Fatemi and Socie's sensitivity to normal stress, k", bounds=(0.0, 10.0), fit=1.0),
        YIELD_STRENGTH,
        POISSONS_RATIO,
        *STRAIN_LIFE,
    )
    uses_shear = True
    plane = "largest-shear"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        opening = 1 + constants["fatemi_socie_k"] / constants["yield_strength"] * cycles.max_stress
        return cycles.shear_strain_amplitude * np.maximum(opening, 0.0)

    def _curve(self, constants: Constants) -> Curve:
        constants.require(self.constants, f"The criterion '{self.name}'")
        modulus, strength, b, ductility, c = (constants[each.name] for each in STRAIN_LIFE)
        shear = [((1 + constants["poissons_ratio"]) * strength / modulus, b), (1.5 * ductility, c)]
        opening = constants["fatemi_socie_k"] * strength / (2 * constants["yield_strength"])
        opened = [(opening * coefficient, exponent + b) for coefficient, exponent in shear if opening > 0]
        return with_knee(PowerSum([*shear, *opened], scale=2.0), self.quantity, constants)


class BrownMiller(CoffinMansonMorrow):
    """Morrow's mean acts on the elastic term. In an axial test, the plane of largest shear carries half the mean."""

    name = "brown-miller"
    formula = (
        "the value without a mean that has the life N of "
        "ga + S den = (1 + nu + S (1 - nu)) (s'f - 2 snm) / E (2N)^b + (1.5 + 0.5 S) e'f (2N)^c"
    )
    constants = (
        Constant("brown_miller_s", "Brown and Miller's sensitivity to normal strain, S", bounds=(0.0, 10.0), fit=0.5),
        POISSONS_RATIO,
        *STRAIN_LIFE,
        COMPRESSIVE_CREDIT,
    )
    uses_shear = True
    plane = "largest-shear"

    def _amplitude_and_mean(self, cycles: Cycles, constants: Constants) -> tuple[Array, Array]:
        return cycles.shear_strain_amplitude + constants["brown_miller_s"] * cycles.strain_range, 2 * cycles.mean_stress

    def _terms(self, constants: Constants) -> tuple[float, float, float, float]:
        elastic, b, plastic, c = super()._terms(constants)
        s, nu = constants["brown_miller_s"], constants["poissons_ratio"]
        return (1 + nu + s * (1 - nu)) * elastic, b, (1.5 + 0.5 * s) * plastic, c


CRITERIA = (Findley(), FatemiSocie(), BrownMiller())
