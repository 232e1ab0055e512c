"""The energy rules of Savkin, Sedov and Andronik (2014), Eqs. 11 to 18."""

import numpy as np

from fe_fatigue.core import constants as shared
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import POSITIVE, Constant, Constants
from fe_fatigue.core.status import Status
from fe_fatigue.damage.base import DamageRule, Spectrum

_VALID_PLASTIC_AMPLITUDE = 0.002, 0.02


def _plastic_amplitude(stress_amplitude: Array, constants: Constants) -> Array:
    return (stress_amplitude / constants["cyclic_strength_coefficient"]) ** (1 / constants["cyclic_hardening_exponent"])


def _plastic_damage(spectrum: Spectrum, constants: Constants) -> Array:
    amplitude, hardening = spectrum.equivalent, constants["cyclic_hardening_exponent"]
    shape = constants.get("loop_shape_factor", 2 * (1 - hardening) / (1 + hardening))
    dissipated = shape * 2 * _plastic_amplitude(amplitude, constants) * amplitude
    relative = (amplitude / constants["true_tensile_strength"]) ** constants["energy_exponent"]
    return spectrum.total(dissipated * relative / constants["fracture_energy"])


def _elastic_damage(spectrum: Spectrum, constants: Constants) -> Array:
    return spectrum.total(spectrum.equivalent**2) / (constants["fatigue_strength"] ** 2 * constants["knee_cycles"])


class EnergyPlastic(DamageRule):
    name = "energy-plastic"
    formula = "dp = 1, with dp = sum of kf dep sa / (su (sp/sa)^theta)"
    needs_stress = True
    constants: tuple[Constant, ...] = (
        shared.CYCLIC_STRENGTH_COEFFICIENT,
        shared.CYCLIC_HARDENING_EXPONENT,
        Constant("fracture_energy", "fracture energy per volume, su", "stress", bounds=POSITIVE),
        Constant("true_tensile_strength", "Savkin's sp", "stress", bounds=POSITIVE),
        Constant("energy_exponent", "Savkin's theta", bounds=POSITIVE),
        Constant("loop_shape_factor", "kf; a Masing loop's unless given", optional=True, bounds=POSITIVE),
    )

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        return 1 / _plastic_damage(spectrum, constants)

    def status(self, spectrum: Spectrum, constants: Constants) -> Array:
        low, high = _VALID_PLASTIC_AMPLITUDE
        amplitude = _plastic_amplitude(spectrum.largest, constants)
        return Status.EXTRAPOLATED.where((amplitude <= low) | (amplitude >= high))


class EnergyLinear(EnergyPlastic):
    name = "energy-linear"
    formula = "dp + de = 1, with de = sum of sa^2 / (s-1^2 Ng)"
    constants = (*EnergyPlastic.constants, shared.FATIGUE_STRENGTH, shared.KNEE_CYCLES)

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        return 1 / (_plastic_damage(spectrum, constants) + _elastic_damage(spectrum, constants))


class EnergyNonlinear(EnergyPlastic):
    name = "energy-nonlinear"
    formula = "dp^alpha + de^beta = 1"
    constants = (
        *EnergyLinear.constants,
        Constant("plastic_damage_exponent", "Savkin's alpha", bounds=POSITIVE),
        Constant("elastic_damage_exponent", "Savkin's beta", bounds=POSITIVE),
    )

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        plastic, elastic = np.log(_plastic_damage(spectrum, constants)), np.log(_elastic_damage(spectrum, constants))
        alpha, beta = constants["plastic_damage_exponent"], constants["elastic_damage_exponent"]
        log_life = -np.maximum(plastic, elastic)  # Past the root of a convex function, so Newton cannot overshoot.
        for _ in range(30):
            first, second = np.exp(alpha * (log_life + plastic)), np.exp(beta * (log_life + elastic))
            log_life -= (first + second - 1) / (alpha * first + beta * second)
        return np.exp(log_life)
