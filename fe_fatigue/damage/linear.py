"""Miner's rule, and the two corrections to it that Savkin, Sedov and Andronik (2014) compare."""

import numpy as np

from fe_fatigue.core.arrays import Array, by_columns
from fe_fatigue.core.constants import FATIGUE_STRENGTH, POSITIVE, Constant, Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.damage.base import DamageRule, Spectrum


class Miner(DamageRule):
    name = "miner"
    formula = "sum of n/N = 1"

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        return 1 / by_columns(spectrum.damage).sum(axis=1)


class CorrectedLinear(DamageRule):
    name = "corrected-linear"
    formula = "sum of n/N = ap; unless given, ap = (xi samax - s-1/2) / (samax - s-1/2), at least 0.1"
    constants = (Constant("damage_sum", "damage sum at failure, ap", optional=True, bounds=POSITIVE),)
    needs_stress = True

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        return self._damage_sum(spectrum, constants) / spectrum.damage.sum(axis=1)

    def _damage_sum(self, spectrum: Spectrum, constants: Constants) -> Array | float:
        if "damage_sum" in constants:
            return float(constants["damage_sum"])
        user = f"Without `damage_sum`, the damage rule '{self.name}'"
        floor = constants.require([FATIGUE_STRENGTH], user)["fatigue_strength"] / 2
        above = spectrum.equivalent > floor
        mean = spectrum.total(spectrum.equivalent * above) / spectrum.total(above)
        return np.where(spectrum.largest > floor, np.maximum((mean - floor) / (spectrum.largest - floor), 0.1), 1.0)


class SpectrumFullness(DamageRule):
    name = "spectrum-fullness"
    formula = "cycles = N(samax) 10^((1 + q log m)(1 - V))"
    constants = (Constant("spectrum_constant", "q; Savkin's 3.83 holds for steels only", bounds=POSITIVE),)
    needs_stress = True

    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        slope = spectrum.curve.slope
        if slope is None:
            raise InputError(f"The damage rule '{self.name}' needs a power-law curve. Choose 'miner'.")
        factor = 10 ** ((1 + constants["spectrum_constant"] * np.log10(slope)) * (1 - spectrum.fullness(slope)))
        return factor * spectrum.curve.life(spectrum.largest) / spectrum.total(1.0)
