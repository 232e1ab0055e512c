"""An S-N table: cycles against fully reversed stress amplitude, typed in a material or saved from a spreadsheet.

A file has one column of lives. Its stresses are in one column, perhaps beside a column of temperatures, or in a column
for each temperature. Rows and columns at other ratios than -1 are left out. Each curve must fall as the life rises.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import STRESS, Units
from fe_fatigue.materials.specimens.headers import recognise, temperature_unit
from fe_fatigue.tables import Column, Table, read_table
from fe_fatigue.tables.cells import name_and_unit

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls")
Points = tuple[tuple[float, float], ...]  # Cycles and amplitude in MPa, by rising life.

_STRESSES = ("stress_amplitude", "stress_range", "stress", "max_stress")  # The most telling first.
_REVERSED = {"ratio": -1.0, "stress_ratio": -1.0, "mean_stress": 0.0}  # What such a column holds at R = -1.
_OTHER_NAMES = {"amplitude": "stress amplitude", "fatigue strength": "stress"}  # Clear only in an S-N table.
_NOT_REVERSED = "and a curve must be fully reversed (R = -1). `fe-fatigue fit` takes other ratios."
_AT_TEMPERATURE = re.compile(
    r"(?:\bat\s+|@\s*|\bT\s*=\s*)?(?<![\d.,])(-?\d+(?:[.,]\d{1,2})?)\s*((?:[°º˚]|deg\.?)?\s*[CFKС])(?![^\W_])",
    re.IGNORECASE,
)
_AT_RATIO = re.compile(
    r"(?:\bat\s+|@\s*)?(?<![^\W_])(?:R\s*=|(?:stress |load |R[ -])ratio(?:,? \(?R\)?)?\s*[=:,;\t])[\s,;]*"
    r"([-+−–]?\s?\d+(?:[.,]\d{1,2}(?!\d))?)(?![\d.]*\s*[cm]m\b)",  # Not a notch's radius.
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SnTable:
    """`curves` are by temperature in deg C, or under None where the table states none."""

    curves: dict[float | None, Points]
    path: Path | None = None
    warnings: list[str] = field(default_factory=list)

    def at(self, temperature: float | None) -> Points:
        return self.curves[None if None in self.curves else temperature]


class _Row(NamedTuple):
    cycles: float
    amplitude: float
    number: int


def typed_table(rows: Sequence[Sequence[float]], where: str, units: Units) -> SnTable:
    """From pairs of cycles and amplitude."""
    numbered = [_Row(float(cycles), float(stress), number) for number, (cycles, stress) in enumerate(rows, 1)]
    return SnTable({None: _points(numbered, f"{where}, `sn_table`", units.factor("stress"))})


def read_sn_table(path: Path, unit: str | None) -> SnTable:
    """From a CSV or xlsx file. `unit` serves a header that states none; with None, such a header is refused."""
    reading = _Reading(read_table(path), unit)
    curves = reading.curves()
    warnings = [f"{path}: {text}" for text in dict.fromkeys(reading.warnings)]
    return SnTable(curves, path, reading.table.warnings + warnings)


def _points(rows: Sequence[_Row], where: str, factor: float) -> Points:
    """The rows by rising life, in MPa. Refuses any that do not make a falling curve."""
    for row in rows:
        if row.cycles <= 0 or row.amplitude <= 0:
            raise InputError(f"{where}, row {row.number}: the cycles and the stress must be positive. Correct it.")
    if len(rows) < 2:
        raise InputError(f"{where}: a curve needs two rows or more, each of cycles and stress amplitude. Add a row.")
    rows = sorted(rows, key=lambda row: row.cycles)
    for earlier, row in pairwise(rows):
        if row.cycles == earlier.cycles or row.amplitude >= earlier.amplitude:
            remedy = "Correct it. If these are scattered tests, draw a curve through them with `fe-fatigue fit`."
            if row.amplitude == earlier.amplitude == rows[-1].amplitude:
                remedy = "If the curve ends in a fatigue limit, remove that row and set `fatigue_limit` = true."
            raise InputError(
                f"{where}, row {row.number}: the stress must fall as the life rises, but {row.amplitude:g} at "
                f"{row.cycles:g} cycles follows {earlier.amplitude:g} at {earlier.cycles:g}. {remedy}"
            )
    if rows[-1].cycles / rows[0].cycles < rows[0].amplitude / rows[-1].amplitude:
        raise InputError(
            f"{where}: the life changes less than the stress does, unlike any S-N curve. "
            "Give the cycles first and the stress amplitude second."
        )
    return tuple((row.cycles, row.amplitude * factor) for row in rows)


class _Meaning(NamedTuple):
    column: Column
    key: str
    factor: float | None  # To MPa or cycles; None where the header states no unit.
    temperature: float | None = None  # That which the header names.


@dataclass
class _Reading:
    table: Table
    unit: str | None
    warnings: list[str] = field(default_factory=list)

    def curves(self) -> dict[float | None, Points]:
        meanings = _without_other_ratios(self.table, self.meanings())
        life, stresses = self.life_and_stresses(meanings)
        conditions = [each for each in meanings if each.key == "temperature" or each.key in _REVERSED]
        known_reversed = any(each.key in _REVERSED for each in conditions) or self.titled_reversed(stresses)
        used = [each.column for each in (life, *stresses, *conditions)]
        if unused := [f"'{each.header or each.name}'" for each in self.table.columns if each not in used]:
            self.warnings.append(f"Columns not used: {', '.join(unused)}.")
        cycles = self.cycles(life)
        reversed_rows, temperatures = self.reversed_rows(conditions), self.temperatures(meanings)
        curves: dict[float | None, Points] = {}
        for stress in stresses:
            values = self.table.numbers(stress.column, allow_gaps=len(stresses) > 1)
            factor = self.amplitude_factor(stress, known_reversed or _ratios(stress.column.header) == [-1])
            groups: dict[float | None, list[_Row]] = {}
            for index, stated in enumerate(temperatures):
                rows = groups.setdefault(stated if stress.temperature is None else stress.temperature, [])
                if reversed_rows[index] and not np.isnan(values[index]):
                    rows.append(_Row(float(cycles[index]), float(values[index]), int(self.table.rows[index])))
            for temperature, rows in groups.items():
                if temperature in curves:
                    raise self.table.column_error(stress.column, f"is a second curve at {temperature:g} C. Keep one.")
                at = "" if temperature is None else f" at {temperature:g} C"
                curves[temperature] = _points(rows, f"{self.table.path}{at}", factor)
        return dict(sorted(curves.items(), key=lambda item: item[0] or 0.0))

    def life_and_stresses(self, meanings: list[_Meaning]) -> tuple[_Meaning, list[_Meaning]]:
        """The column of lives, and either one column of stresses or one for each temperature."""
        life = self.one_of(meanings, "cycles", "reversals")
        stresses = [each for each in meanings if each.key in _STRESSES and each.temperature is not None]
        if not stresses and (stress := self.one_of(meanings, *_STRESSES)):
            stresses = [stress]
        if life is None or not stresses:
            headers = ", ".join(f"'{each.header or each.name}'" for each in self.table.columns)
            raise InputError(
                f"{self.table.path}: an S-N table has the columns `cycles` and `stress_amplitude [MPa]`, and this has "
                f"{headers}. Rename them, or name a material file (.toml)."
            )
        return life, stresses

    def cycles(self, life: _Meaning) -> Array:
        cycles = self.table.numbers(life.column) * (0.5 if life.key == "reversals" else life.factor or 1.0)
        three_decimals = all(re.fullmatch(r"\d{1,3}[.,]\d{3}", cell) for cell in self.table.texts(life.column))
        if three_decimals and cycles.max() < 1000:
            message = "could hold separators of thousands. Write lives as whole numbers, without separators."
            raise self.table.column_error(life.column, message)
        return cycles

    def meanings(self) -> list[_Meaning]:
        columns = self.table.columns
        if len(columns) == 2 and not any(each.header for each in columns):
            return [_Meaning(columns[0], "cycles", None), _Meaning(columns[1], "stress", None)]
        return [meaning for each in columns if (meaning := self.meaning(each))]

    def meaning(self, column: Column) -> _Meaning | None:
        """A header such as `Sa at 400 C [MPa]`, `400 C` or `Sa (R = -1)` heads the stresses of one condition."""
        temperature = None
        bare = _without(column, _AT_RATIO)
        if found := _AT_TEMPERATURE.search(bare.header):
            temperature = float(_celsius(np.array(float(found[1].replace(",", "."))), found[2]))
            bare = _without(bare, _AT_TEMPERATURE)
        bare = replace(bare, name=_OTHER_NAMES.get(bare.name.casefold(), bare.name))
        recognised = recognise(self.table, bare)
        return _Meaning(column, *recognised, temperature) if recognised else None

    def one_of(self, meanings: list[_Meaning], *keys: str) -> _Meaning | None:
        """The column of the first of these keys that the table has."""
        for key in keys:
            found = [each for each in meanings if each.key == key]
            if len(found) > 1:
                message = f"holds `{key}`, and so does '{found[0].column.header}'. Rename or remove one of them."
                raise self.table.column_error(found[1].column, message)
            if found:
                return found[0]
        return None

    def titled_reversed(self, stresses: list[_Meaning]) -> bool:
        """Whether the title says R = -1. One with only other ratios is refused, unless the headers overrule it."""
        stated = {ratio for line in self.table.preamble for ratio in _ratios(line)}
        if stated and -1 not in stated and not all(_ratios(each.column.header) for each in stresses):
            raise InputError(f"{self.table.path}: the lines above the table say R = {min(stated):g}, {_NOT_REVERSED}")
        return stated == {-1}

    def reversed_rows(self, conditions: list[_Meaning]) -> Array:
        """The criterion allows for the mean stress, so the curve is that of the rows without one."""
        chosen = np.ones(len(self.table), bool)
        for each in conditions:
            if each.key in _REVERSED:
                chosen &= self.table.numbers(each.column) == _REVERSED[each.key]
                if not chosen.any():
                    message = "no row is fully reversed, as a curve's must be. `fe-fatigue fit` takes other ratios."
                    raise self.table.column_error(each.column, message)
        if not chosen.all():
            self.warnings.append(
                f"Only the {chosen.sum()} fully reversed rows of {len(chosen)} are used. "
                "The criterion allows for the mean stress."
            )
        return chosen

    def temperatures(self, meanings: list[_Meaning]) -> list[float | None]:
        """Each row's, in deg C."""
        found = self.one_of(meanings, "temperature")
        if found is None:
            return [None] * len(self.table)
        if found.column.unit is None:
            self.warnings.append(f"'{found.column.header}' states no unit and is read as deg C. Add [C], [K] or [F].")
        return list(_celsius(self.table.numbers(found.column), found.column.unit).tolist())

    def amplitude_factor(self, stress: _Meaning, at_reversed: bool) -> float:
        """From a column's values to amplitudes in MPa."""
        column, name = stress.column, f"'{stress.column.header or stress.column.name}'"
        if stress.key == "max_stress" and not at_reversed:
            message = "a maximum does not give the amplitude. If the cycles are reversed, head it `stress_amplitude`."
            raise self.table.column_error(column, message)
        if stress.key == "stress":
            self.warnings.append(f"{name} is taken as the amplitude. If it is the range, head it `stress_range`.")
        factor = stress.factor
        if factor is None:
            if self.unit is None:
                message = "states no unit, and the job's is not MPa. Add one to the header, such as [MPa] or [ksi]."
                raise self.table.column_error(column, message)
            self.warnings.append(f"No unit is stated for {name}, so {self.unit} is taken. Add [MPa] or [ksi].")
            factor = STRESS[self.unit]
        return factor / 2 if stress.key == "stress_range" else factor


def _ratios(text: str) -> list[float]:
    """The stress ratios that a title or a header states."""
    return [float(re.sub("[−–]", "-", each).replace(",", ".").replace(" ", "")) for each in _AT_RATIO.findall(text)]


def _without_other_ratios(table: Table, meanings: list[_Meaning]) -> list[_Meaning]:
    """A handbook gives a column of stresses for each ratio. The curve is the fully reversed one."""
    others = [each for each in meanings if _ratios(each.column.header) not in ([], [-1])]
    kept = [each for each in meanings if each not in others]
    if others and not any(each.key in _STRESSES for each in kept):
        raise table.column_error(others[0].column, f"is at another ratio, {_NOT_REVERSED}")
    return kept


def _without(column: Column, condition: re.Pattern[str]) -> Column:
    """The column with a condition cut out of its header. One that is headed by nothing else holds stresses."""
    if not condition.search(column.header):
        return column
    rest = re.sub(r"[\[(][\s,;]*[\])]", "", condition.sub(" ", column.header)).strip(" ,_")
    rest = rest if re.match(r"\w", rest) and rest not in STRESS else f"stress {rest}"
    name, unit = name_and_unit(rest)
    return replace(column, header=rest, name=name, unit=unit)


def _celsius(values: Array, unit: str | None) -> Any:
    return np.round(Units(temperature=temperature_unit(unit) or "C").celsius(values), 2) + 0.0
