"""The life under one load with no mesh, as that of a point in uniaxial stress."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.analysis.fatigue_settings import Fatigue, about_factors
from fe_fatigue.analysis.signal import Signal, refuse_other_loads
from fe_fatigue.analysis.yielding import PAST_YIELD, yield_strength
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import YOUNGS_MODULUS
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import registry
from fe_fatigue.core.status import MEANINGS, Status
from fe_fatigue.core.units import STRESS
from fe_fatigue.life.evaluator import Evaluator, Outcome
from fe_fatigue.life.method import Method
from fe_fatigue.life.nodal_lives import blended
from fe_fatigue.life.temperature import shares
from fe_fatigue.loading.load import Load
from fe_fatigue.materials import MaterialData

_UNIAXIAL = np.array([[[1.0, 0, 0, 0, 0, 0]]])


@dataclass
class RuleLives:
    """`lives` are in cycles, by damage rule. `left_out` says why each of the other rules could not be used."""

    criterion: str
    fullness: float  # NaN where no cycle does damage, or the curve is no power law.
    lives: dict[str, float] = field(default_factory=dict)
    status: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def slope_of(material: MaterialData, criterion: str) -> float:
    slopes = {method.curve.slope for method in _methods(material, Fatigue(criterion=criterion), "miner")}
    if len(slopes) > 1 or (slope := slopes.pop()) is None:
        raise InputError(
            f"A fullness needs one slope m, which {material.name} does not have here. Choose a criterion whose curve "
            "is a power law, and a temperature at which the material has data."
        )
    return slope


def assess(signal: Signal, material: MaterialData, fatigue: Fatigue, rules: Sequence[str] = ()) -> RuleLives:
    """The life under each of `rules`, or else under every rule that the material has the constants for."""
    refuse_other_loads(signal)
    point = _Point(signal, material, fatigue)
    with np.errstate(all="ignore"):
        warnings = [*signal.warnings, *material.warnings, *about_factors(fatigue)]
        warnings += [*_about_size(point), *_about_yielding(point)]
        found = RuleLives(point.linear[0].criterion.name, point.fullness(), warnings=warnings + _about_gate(point))
        asked = [registry().find("damage_rules", name).name for name in rules]
        for name in asked or [entry.name for entry in registry().entries("damage_rules")]:
            try:
                outcome = point.outcome(name)
            except InputError as error:
                if asked:
                    raise
                found.left_out[name] = re.sub(r"(?<=`) \([^)]*\)", "", str(error))  # The keys, without their meanings.
                continue
            found.lives[name] = float(outcome.life[0]) * signal.count if signal.count else math.inf
            found.status[name] = Status(int(outcome.status[0])).words
    used = [each for name in found.lives for each in registry().find("damage_rules", name).item.constants]
    found.warnings += material.unused(point.linear[0].criterion, used)
    words = dict.fromkeys(word for each in found.status.values() for word in each)
    found.warnings += [f"{word}: {MEANINGS[word]}" for word in words]
    return found


def _methods(material: MaterialData, fatigue: Fatigue, rule: str) -> list[Method]:
    if material.temperature == "field":
        raise InputError("A history has no temperature field. Give --temperature in deg C.")
    assert fatigue.criterion is not None
    methods = [Method.of(dataset, fatigue.criterion, rule) for dataset in material.datasets]
    return [each.with_factors(fatigue.strength_factor, fatigue.life_factor) for each in methods]


class _Point:
    """A point whose elastic stress follows the signal."""

    def __init__(self, signal: Signal, material: MaterialData, fatigue: Fatigue) -> None:
        self.signal, self.material, self.fatigue, self.plasticity = signal, material, fatigue, fatigue.plasticity
        self.linear = _methods(material, fatigue, "miner")
        self.weights: Array = np.ones((1, 1))  # Of the material's data sets.
        if len(self.linear) > 1:
            stated = [each.temperature or 0.0 for each in material.datasets]
            self.weights = shares(np.array([material.temperature]), stated)
        self.factor = signal.strain * self._modulus() if signal.strain else STRESS[signal.unit]  # To MPa.
        self.load = Load([1], [signal.history(self.factor)])
        self.peak = float(np.abs(self.load.weights).max())

    def outcome(self, rule: str) -> Outcome:
        evaluators = [self._evaluator(method) for method in _methods(self.material, self.fatigue, rule)]
        return blended([(each, each(_UNIAXIAL)) for each in evaluators], self.weights)

    def fullness(self) -> float:
        values = []
        for method in self.linear:
            counting, slope = self._evaluator(method).count(_UNIAXIAL), method.curve.slope
            values.append(math.nan if slope is None else counting.spectrum.fullness(slope)[counting.rows[0]])
        return self.mean(values)

    def mean(self, values: list[float]) -> float:
        """Of a value for each data set, at the material's temperature."""
        return float(self.weights[:, 0] @ values)

    def _modulus(self) -> float:
        given = [each.constants.require([YOUNGS_MODULUS], "A strain gauge") for each in self.linear]
        return self.mean([constants["youngs_modulus"] for constants in given])

    def _evaluator(self, method: Method) -> Evaluator:
        return Evaluator(method, self.load, "principal", self.plasticity)


def _about_size(point: _Point) -> Iterator[str]:
    signal = point.signal
    reach = f"{signal.name} reaches {point.peak / point.factor:.4g} {signal.unit}"
    option = "--strain-unit" if signal.strain else "--stress-unit"
    if point.peak > 10 * point.linear[0].constants.get("ultimate_strength", 1000):
        yield f"{reach}, far more than the material can carry. Check {option} and --column."
    if 0 < point.peak < 5:
        yield f"{reach} only. If it is normalised, give --max-amplitude; otherwise check {option}."
    if signal.counts is not None and np.ptp(signal.values) > 1.05 * signal.cycles[0, 0]:
        yield (
            f"The blocks together span {np.ptp(signal.values):.4g} {signal.unit}, more than any one of them. The swing "
            "from one block to another is not counted. If the part goes through it, add it as a block."
        )


def _about_yielding(point: _Point) -> Iterator[str]:
    criterion = point.linear[0].criterion
    times = point.peak / point.mean([yield_strength(each.constants) for each in point.linear])
    if not times >= PAST_YIELD:
        return
    reach = f"{point.peak:.4g} MPa, at least {times:.2g} times the yield strength"
    if point.signal.strain:
        effect = (
            "the stress is overstated" if point.plasticity == "none" else "--plasticity adds to the measured strain"
        )
        yield f"Young's modulus turns the gauge's strain into {reach}. If the gauge's own place yielded, {effect}."
    elif criterion.uses_strain and point.plasticity == "none":
        yield (
            f"The stress reaches {reach}. By Hooke's law '{criterion.name}' then sees too little strain, and the life "
            "is too long. If it is an elastic stress, give --plasticity neuber."
        )


def _about_gate(point: _Point) -> list[str]:
    if (whole := point.signal.ungated) is None:
        return []
    ungated = _Point(whole, point.material, point.fatigue)
    lost = 1 - float(ungated.outcome("miner").life[0] / point.outcome("miner").life[0])
    return [f"By Miner's rule, the cycles below the gate did {lost:.1%} of the damage."] if lost >= 0.0005 else []
