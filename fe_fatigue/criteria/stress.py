"""Stress criteria. Each gives the fully reversed stress amplitude that does the same damage.

They run on every plane of every node, so the usual ones work in place: a fresh array costs more than its arithmetic.
"""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import (
    FATIGUE_STRENGTH_COEFFICIENT,
    POSITIVE,
    ULTIMATE_STRENGTH,
    YIELD_STRENGTH,
    Constant,
    Constants,
)
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles

COMPRESSIVE_CREDIT = Constant("compressive_credit", "a compressive mean lengthens life", default=True)
TRUE_FRACTURE_STRENGTH = Constant("true_fracture_strength", "true fracture strength", "stress", bounds=POSITIVE)
_TINY = 1e-30


def walker(peak: Array, swing: Array, exponent: Array | float) -> Array:
    """peak^(1 - exponent) swing^exponent, and 0 where either is not positive."""
    floor = np.asarray(np.maximum(peak, _TINY))
    result = np.asarray(np.maximum(swing, _TINY))
    result /= floor
    damaging = (peak > 0) & (swing > 0)
    np.power(result, exponent, out=result, where=damaging)  # Half the cycles of a history are padding or compression.
    result *= floor
    result *= damaging
    return result


class NoCorrection(Criterion):
    name = "none"
    formula = "sa"
    fitted_on = "one-ratio"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.stress_amplitude


class MeanLimit(Criterion):
    """The amplitude allowed falls to nothing as the mean rises to a strength."""

    fitted_on = "reversed"

    def __init__(self, name: str, formula: str, limit: Constant) -> None:
        self.name, self.formula, self.limit = name, formula, limit.name
        self.constants = (limit, COMPRESSIVE_CREDIT)

    def used(self, mean: Array, constants: Constants) -> Array:
        """The share of the strength that the mean takes up, in a new array."""
        return (mean if constants["compressive_credit"] else np.maximum(mean, 0.0)) / constants[self.limit]

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        result = np.asarray(self.used(cycles.mean_stress, constants))
        beyond = result >= 1
        np.divide(cycles.stress_amplitude, np.subtract(1.0, result, out=result), out=result)
        result[beyond] = np.inf
        return result

    def status(self, cycles: Cycles, constants: Constants) -> Array:
        return Status.OVERLOAD.where(cycles.mean_stress >= constants[self.limit])


class Gerber(MeanLimit):
    def __init__(self) -> None:
        super().__init__("gerber", "sa / (1 - (max(sm, 0) / su)^2)", ULTIMATE_STRENGTH)
        self.constants = (ULTIMATE_STRENGTH,)

    def used(self, mean: Array, constants: Constants) -> Array:
        return np.square(np.maximum(mean, 0.0) / constants[self.limit])


class SmithWatsonTopper(Criterion):
    name = "swt"
    formula = "sqrt(smax sa)"
    fitted_on = "reversed"

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        result = np.asarray(np.maximum(cycles.max_stress, 0.0))
        result *= cycles.stress_amplitude
        return np.sqrt(result, out=result)


class Walker(Criterion):
    name = "walker"
    formula = "smax^(1 - gamma) sa^gamma"
    constants = (Constant("gamma", "Walker's exponent", bounds=(0.0, 1.0), fit=0.5),)

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        return walker(cycles.max_stress, cycles.stress_amplitude, constants["gamma"])


class ModifiedWalker(Criterion):
    """Lu et al. (2018). Away from the tested stresses gamma leaves 0 to 1, where the formula makes no sense."""

    name = "modified-walker"
    formula = "smax^(1 - gamma) sa^gamma, gamma = m + n log10(smax in MPa), held within 0 to 1"
    constants = (
        Constant("m", "modified Walker's m, for stress in MPa", fit=0.5),
        Constant("n", "modified Walker's n, for stress in MPa", fit=0.0),
        Constant("clamp_exponent", "hold modified Walker's gamma within 0 to 1", default=True),
    )

    def gamma(self, cycles: Cycles, constants: Constants) -> Array:
        """Before it is held within 0 to 1."""
        gamma = np.asarray(np.maximum(cycles.max_stress, _TINY))
        np.log10(gamma, out=gamma)
        gamma *= constants["n"]
        gamma += constants["m"]
        return gamma

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        gamma = self.gamma(cycles, constants)
        if constants["clamp_exponent"]:
            np.clip(gamma, 0.0, 1.0, out=gamma)
        else:  # The power must stay finite where there is no damage.
            gamma *= np.minimum(cycles.max_stress, cycles.stress_amplitude) > 0
        return walker(cycles.max_stress, cycles.stress_amplitude, gamma)

    def status(self, cycles: Cycles, constants: Constants) -> Array | int:
        if not constants["clamp_exponent"]:
            return 0
        damaging = np.minimum(cycles.max_stress, cycles.stress_amplitude) > 0
        return Status.EXPONENT_CLAMPED.where(damaging & (np.abs(self.gamma(cycles, constants) - 0.5) > 0.5))


class Fkm(Criterion):
    name = "fkm"
    formula = "Haigh diagram of slope M for R <= 0 and M/3 for 0 < R < 0.5, level for R >= 0.5 and R > 1"
    constants = (Constant("sensitivity", "mean stress sensitivity", bounds=(0.0, 1.0), fit=0.3),)

    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        slope, amplitude = constants["sensitivity"], cycles.stress_amplitude
        mean = np.clip(cycles.mean_stress, -amplitude, 3 * amplitude)  # The diagram is level beyond these.
        return np.minimum(amplitude + slope * mean, (1 + slope) / (3 + slope) * (3 * amplitude + slope * mean))


CRITERIA = (
    NoCorrection(),
    MeanLimit("goodman", "sa / (1 - sm / su)", ULTIMATE_STRENGTH),
    MeanLimit("soderberg", "sa / (1 - sm / sy)", YIELD_STRENGTH),
    Gerber(),
    MeanLimit("morrow", "sa / (1 - sm / s'f)", FATIGUE_STRENGTH_COEFFICIENT),
    MeanLimit("morrow-fracture", "sa / (1 - sm / true fracture strength)", TRUE_FRACTURE_STRENGTH),
    SmithWatsonTopper(),
    Walker(),
    ModifiedWalker(),
    Fkm(),
)
