"""One history with no mesh: its cycles, and its life as that of a point in uniaxial stress."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from unicodedata import normalize

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import registry
from fe_fatigue.core.status import MEANINGS, Status
from fe_fatigue.core.units import STRESS, STRESS_SPELLINGS, Units
from fe_fatigue.life.evaluator import Evaluator, Outcome
from fe_fatigue.life.method import Method
from fe_fatigue.life.temperature import blend, shares
from fe_fatigue.loading.channels import history_column, load_column, read_history
from fe_fatigue.loading.load import History, Load
from fe_fatigue.loading.rainflow import rainflow
from fe_fatigue.materials import MaterialData
from fe_fatigue.tables.cells import is_unit

_UNIAXIAL = np.array([[[1.0, 0, 0, 0, 0, 0]]])
_LARGEST = 1e100  # Any sum or square of such values is still finite.


@dataclass(frozen=True, eq=False)
class Signal:
    """`unit` is that of the values: a stress unit, or whatever else the table's header says."""

    values: Array
    times: Array | None
    unit: str
    repeats: bool
    name: str

    def __post_init__(self) -> None:
        if not np.abs(self.values).max() < _LARGEST:
            raise InputError(f"{self.name} reaches {np.abs(self.values).max():g}, which is no load. Correct it.")

    @cached_property
    def cycles(self) -> Array:
        """Rows of range, mean and count, the largest range first. Equal cycles share a row."""
        start, end, count = (each[0] for each in rainflow(self.values[None], self.repeats))
        first, second = self.values[start[count > 0]], self.values[end[count > 0]]
        kinds, which = np.unique([-np.abs(first - second), (first + second) / 2], axis=1, return_inverse=True)
        return np.column_stack([-kinds[0], kinds[1], np.bincount(which.ravel(), count[count > 0])])

    @property
    def count(self) -> float:
        return float(self.cycles[:, 2].sum())

    def scaled(self, amplitude: float, unit: str) -> "Signal":
        """The history times the factor that gives its largest cycle this amplitude."""
        if not 0 < amplitude < _LARGEST:
            raise InputError(f"--max-amplitude must be a stress above 0, not {amplitude:g}.")
        if not self.count:
            raise InputError(f"{self.name} is constant, so it has no amplitude to scale. Leave out --max-amplitude.")
        return replace(self, values=self.values / (np.ptp(self.values) / 2) * amplitude, unit=unit)


@dataclass
class Lives:
    """`lives` are in cycles, by damage rule. `left_out` says why each of the other rules could not be used."""

    criterion: str
    fullness: float  # NaN where no cycle does damage, or the curve is no power law.
    lives: dict[str, float] = field(default_factory=dict)
    status: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_signal(path: Path, column: str | None, asked: str | None, repeats: bool) -> Signal:
    """A column in the stress unit asked for, or MPa. It is converted if its header names another."""
    table, unit = read_history(path), Units(asked or "MPa").stress
    values, times = history_column(table, column)
    header = load_column(table, column)
    name = f"{path}, column '{header.header}'" if header.header else str(path)
    stated = header.unit or (header.name if len(header.name) > 1 and is_unit(header.name) else unit)
    if known := STRESS_SPELLINGS.get(normalize("NFKC", stated).casefold()):
        return Signal(values * (STRESS[known] / STRESS[unit]), times, unit, repeats, name)
    # Words in brackets may be a remark or a unit that we do not know: only the user can say.
    return Signal(values, times, unit if asked and not is_unit(stated) else stated, repeats, name)


def slope_of(material: MaterialData, criterion: str) -> float:
    slopes = {method.curve.slope for method in _methods(material, criterion, "miner")}
    if len(slopes) > 1 or (slope := slopes.pop()) is None:
        raise InputError(
            f"A fullness needs one slope m, which {material.name} does not have here. Choose a criterion whose curve "
            "is a power law, and a temperature at which the material has data."
        )
    return slope


def assess(signal: Signal, material: MaterialData, criterion: str, rules: Sequence[str] = ()) -> Lives:
    """The life under each of `rules`, or else under every rule that the material has the constants for."""
    if signal.unit not in STRESS:
        raise InputError(
            f"{signal.name} is in '{signal.unit}', which is not a known unit of stress. Choose another "
            "with --column, or give the stress amplitude of its largest cycle with --max-amplitude. "
            "If that is only a remark, give --stress-unit."
        )
    stress = signal.values * STRESS[signal.unit]
    load = Load([1], [History(stress[:, None], np.arange(len(stress)), repeats=signal.repeats)])
    linear = _methods(material, criterion, "miner")
    weights = np.ones((1, 1))
    if len(linear) > 1:
        weights = shares(np.array([material.temperature]), [each.temperature or 0.0 for each in material.datasets])
    with np.errstate(all="ignore"):
        fullness = float(weights[:, 0] @ [_fullness(method, load) for method in linear])
        found = Lives(linear[0].criterion.name, fullness, warnings=material.warnings + _doubts(signal, linear[0]))
        asked = [registry().find("damage_rules", name).name for name in rules]
        for name in asked or [entry.name for entry in registry().entries("damage_rules")]:
            try:
                outcome = blend([_outcome(method, load) for method in _methods(material, criterion, name)], weights)
            except InputError as error:
                if asked:
                    raise
                found.left_out[name] = re.sub(r"(?<=`) \([^)]*\)", "", str(error))  # The keys, without their meanings.
                continue
            found.lives[name] = float(outcome.life[0]) * signal.count if signal.count else math.inf
            found.status[name] = Status(int(outcome.status[0])).words
    used = [each for name in found.lives for each in registry().find("damage_rules", name).item.constants]
    found.warnings += material.unused(linear[0].criterion, used)
    words = dict.fromkeys(word for each in found.status.values() for word in each)
    found.warnings += [f"{word}: {MEANINGS[word]}" for word in words]
    return found


def _methods(material: MaterialData, criterion: str, rule: str) -> list[Method]:
    if material.temperature == "field":
        raise InputError("A history has no temperature field. Give --temperature in deg C.")
    return [Method.of(dataset, criterion, rule) for dataset in material.datasets]


def _evaluator(method: Method, load: Load) -> Evaluator:
    return Evaluator(method, load, "principal", "none")


def _outcome(method: Method, load: Load) -> Outcome:
    return _evaluator(method, load)(_UNIAXIAL)


def _fullness(method: Method, load: Load) -> float:
    counting = _evaluator(method, load).count(_UNIAXIAL)
    slope = method.curve.slope
    return math.nan if slope is None else float(counting.spectrum.fullness(slope)[counting.rows[0]])


def _doubts(signal: Signal, method: Method) -> list[str]:
    peak = float(np.abs(signal.values).max())
    reach = f"{signal.name} reaches {peak:.4g} {signal.unit}"
    if peak * STRESS[signal.unit] > 10 * method.constants.get("ultimate_strength", 1000):
        return [f"{reach}, far more than the material can carry. Check --stress-unit and --column."]
    if 0 < peak * STRESS[signal.unit] < 5:
        return [f"{reach} only. If it is normalised, give --max-amplitude; otherwise check --stress-unit."]
    return []
