"""Neuber's and Glinka's notch rules, which turn an elastic stress history into the true stress and strain.

On first loading the material follows the cyclic Ramberg-Osgood curve. After a reversal it follows that curve doubled
(Masing). It also has a memory: when a loop closes, it goes on along the branch that it had left. So the open reversals
are kept on a stack, as in rainflow counting, and each new point is reached from the one on top.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, inner
from fe_fatigue.core.constants import CYCLIC_HARDENING_EXPONENT, CYCLIC_STRENGTH_COEFFICIENT, YOUNGS_MODULUS, Constants
from fe_fatigue.loading.rainflow import reversals


class NotchRule(NamedTuple):
    """Solves s^2 + weight E s (s/K')^(1/n') = (elastic stress)^2, which is both rules."""

    youngs_modulus: float
    strength: float  # K'
    hardening: float  # n'
    weight: float  # 1 for Neuber's rule, and 2 / (1 + n') for Glinka's.

    def follow(self, signals: Array, repeats: bool = True) -> tuple[Array, Array]:
        """The true stress, and the strain to add to the elastic one, at the reversals of each elastic signal."""
        rows = np.ascontiguousarray(signals).reshape(-1, signals.shape[-1])
        stress, extra = _follow(rows, repeats, *self)
        return stress.reshape(signals.shape), extra.reshape(signals.shape)

    def elastic(self, stress: Array) -> Array:
        """The elastic stress that gives a true tensile stress on first loading."""
        plastic = (stress / self.strength) ** (1 / self.hardening)
        return np.sqrt(stress * (stress + self.weight * self.youngs_modulus * plastic))


def notch_rule(name: str, constants: Constants) -> NotchRule | None:
    if name == "none":
        return None
    needed = YOUNGS_MODULUS, CYCLIC_STRENGTH_COEFFICIENT, CYCLIC_HARDENING_EXPONENT
    constants = constants.require(needed, f"plasticity = '{name}'")
    modulus, strength, hardening = (float(constants[each.name]) for each in needed)
    return NotchRule(modulus, strength, hardening, 1.0 if name == "neuber" else 2 / (1 + hardening))


@inner
def _first_loading(
    elastic: float, modulus: float, strength: float, hardening: float, weight: float
) -> tuple[float, float]:
    """The true stress, and the strain to add to the elastic one."""
    target = abs(elastic)
    if not target > 0:
        return elastic, 0.0
    # Either term alone bounds the root from above, from where Newton's steps fall to it steadily.
    stress = min(target, strength * (target * target / (weight * modulus * strength)) ** (hardening / (1 + hardening)))
    plastic = 0.0
    for _ in range(100):
        plastic = (stress / strength) ** (1 / hardening)
        work = weight * modulus * plastic
        step = (stress * (stress + work) - target * target) / (2 * stress + work * (1 + 1 / hardening))
        if not step > 1e-14 * stress:
            break
        stress -= step
    sign = 1.0 if elastic > 0 else -1.0
    return sign * stress, sign * (plastic + (stress - target) / modulus)


@compiled
def _follow(
    signals: Array, repeats: bool, modulus: float, strength: float, hardening: float, weight: float
) -> tuple[Array, Array]:
    stress, extra = np.zeros(signals.shape), np.zeros(signals.shape)
    points = np.empty(signals.shape[1] + 2, np.int64)
    for row in range(len(signals)):
        signal = signals[row]
        top = 0  # The stack of open reversals overwrites `points` as they are used up.
        for index in range(reversals(signal, repeats, points)):
            instant = points[index]
            value = signal[instant]
            while top >= 2:
                inner, outer = signal[points[top - 1]], signal[points[top - 2]]
                if not abs(value - inner) >= abs(inner - outer):
                    break
                top -= 2  # A loop closes, and the material returns to the branch that it left.
            if top == 0 or (top == 1 and abs(value) >= abs(signal[points[0]])):  # On the cyclic curve.
                top = 0
                stress[row, instant], extra[row, instant] = _first_loading(value, modulus, strength, hardening, weight)
            else:  # On a Masing branch from the last open reversal.
                origin = points[top - 1]
                half, more = _first_loading((value - signal[origin]) / 2, modulus, strength, hardening, weight)
                stress[row, instant] = stress[row, origin] + 2 * half
                extra[row, instant] = extra[row, origin] + 2 * more
            points[top] = instant
            top += 1
        for instant in range(len(signal)):  # A plateau holds its first value, and so does a constant signal.
            if stress[row, instant] == 0 and signal[instant] == signal[points[0]]:
                stress[row, instant], extra[row, instant] = stress[row, points[0]], extra[row, points[0]]
    return stress, extra
