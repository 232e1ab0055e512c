"""One load with no mesh, as a history or as blocks: its unit and its cycles."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.core.units import STRAIN, STRESS, Units, unit_named
from fe_fatigue.loading.gate import gated
from fe_fatigue.loading.load import History
from fe_fatigue.loading.record import Record
from fe_fatigue.tables.cells import is_unit

_LARGEST = 1e100  # Any sum or square of such values is still finite.
_STRESS = re.compile(r"(?i)stress|spannung|напряж|sigma|σ|mises|principal|^s(?:[xyz]{2}|\d*)$")
_STRAIN = re.compile(r"(?i)strain|dehnung|деформ|ε|\beps")
_OTHER = re.compile(
    r"(?i)force|thrust|torque|moment|pressure|speed|veloc|accel|displ|deflec|stroke|position|angle|temperat|volt|current"
    r"|kraft|druck|drehzahl|beschleunig|сила|усилие|момент|давлен|(?<![a-z])(?:f[xyz]?|m[xyz]|temp|time|zeit|weg)(?![a-z])"
)


@dataclass(frozen=True, eq=False)
class Signal:
    """`unit` is that of the values: a stress unit, or whatever else the table's header says.

    With `counts` the values are blocks, as in a `Record`.
    """

    values: Array
    times: Array | None
    unit: str
    repeats: bool
    name: str
    counts: Array | None = None
    strain: float | None = None  # For a gauge: the strain that a value of 1 stands for.
    warnings: list[str] = field(default_factory=list)
    ungated: "Signal | None" = None  # What it was before a gate dropped some cycles.

    def __post_init__(self) -> None:
        if not np.abs(self.values).max() < _LARGEST:
            raise InputError(f"{self.name} reaches {np.abs(self.values).max():g}, which is no load. Correct it.")
        if self.counts is not None and not self.repeats:
            raise InputError(f"{self.name} is a table of blocks, whose cycles are counted already. Leave out --once.")

    def history(self, factor: float = 1.0) -> History:
        """The values times `factor`, as the weights of one step."""
        weights = factor * self.values[:, None]
        return History(weights, np.arange(len(weights)), repeats=self.repeats, counts=self.counts)

    @cached_property
    def cycles(self) -> Array:
        """Rows of range, mean and count, the largest range first. Equal cycles share a row."""
        start, end, count = (each[0] for each in self.history().cycles(self.values[None]))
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
        speed = ["The stress is taken as proportional to the speed. For centrifugal stress, give its square."]
        warnings = self.warnings + speed * (self.unit.casefold() in ("rpm", "1/min"))
        values = self.values / (self.cycles[0, 0] / 2) * amplitude
        return replace(self, values=values, unit=unit, strain=None, warnings=warnings)

    def gated(self, gate: float | str) -> "Signal":
        """Without the cycles whose range is below `gate`: a number in the signal's unit, or "5%" of the largest."""
        kept = gated(Record(self.values, self.name, counts=self.counts), gate, self.repeats)
        if kept.values is self.values:
            return self
        return replace(
            self, values=kept.values, counts=kept.counts, warnings=self.warnings + kept.warnings, ungated=self
        )


def signal_of(record: Record, asked: str | None, repeats: bool, strain_unit: str | None = None) -> Signal:
    """A stress comes in the unit `asked` for, or MPa. Any other load stays in its own unit, which may be unknown."""
    unit, stated = Units(asked or "MPa").stress, record.unit
    signal = Signal(record.values, record.times, unit, repeats, record.source, record.counts, None, record.warnings)
    if gauge := _gauge_unit(record, strain_unit):
        return replace(signal, unit=gauge, strain=_strain_factor(gauge))
    says_stress = bool(_STRESS.search(record.quantity))
    says_other = not says_stress and bool(_OTHER.search(record.quantity) or _STRAIN.search(record.quantity))
    if known := unit_named("stress", stated):
        doubt = [f"{record.source} is taken as the stress itself. If it is not, give --max-amplitude."] * says_other
        values = record.values * (STRESS[known] / STRESS[unit])
        return replace(signal, values=values, warnings=record.warnings + doubt)
    if stated:  # Words in brackets may be a remark or a unit that we do not know: only the user can say.
        return signal if asked and not is_unit(stated) else replace(signal, unit=stated)
    if asked or says_stress or not record.quantity:
        return signal
    if says_other:
        return replace(signal, unit="")
    assumed = f"{record.source} states no unit, and is taken as a stress in MPa. Confirm that with --stress-unit."
    return replace(signal, warnings=[*record.warnings, assumed])


def refuse_other_loads(signal: Signal) -> None:
    """A life needs a stress or a strain."""
    if signal.unit in STRESS or signal.strain:
        return
    if signal.unit:
        cause, confirm = f"is in '{signal.unit}', which is not a known unit of stress", "If that is only a remark"
    else:
        cause, confirm = "is not headed as a stress, and states no unit", "If it is a stress all the same"
    raise InputError(
        f"{signal.name} {cause}. Choose another with --column, or give the stress amplitude of its largest cycle with "
        f"--max-amplitude. For a strain, give --strain-unit. {confirm}, give --stress-unit."
    )


def _gauge_unit(record: Record, given: str | None) -> str | None:
    """The unit of a strain. Per cent is one only under a header that says strain: it may be of a design load."""
    stated = record.unit or re.split(r"[\s_]", record.quantity)[-1]
    factor = _strain_factor(stated) if record.unit or stated.casefold() not in ("strain", "1") else None
    if given is None:
        is_plain = stated == "1" or unit_named("strain", stated) == "%"
        return stated if factor and (not is_plain or _STRAIN.search(record.quantity)) else None
    given = given if _strain_factor(given) else choose("--strain-unit", given, ("1", "%", "microstrain"))
    if unit_named("stress", stated) or factor not in (None, _strain_factor(given)):
        raise InputError(
            f"{record.source} is in {stated}, not {given}. Leave out --strain-unit, or correct the header."
        )
    return given


def _strain_factor(unit: str) -> float | None:
    """To a plain ratio, if it is a unit of strain."""
    name = "1" if unit.casefold() == "strain" else unit_named("strain", unit)
    return STRAIN[name] if name else None
