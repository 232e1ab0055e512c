"""Turns a table of tests into specimens, one set a temperature."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import Units
from fe_fatigue.materials.specimens import runouts
from fe_fatigue.materials.specimens.extremes import complete
from fe_fatigue.materials.specimens.headers import recognise, temperature_unit
from fe_fatigue.materials.specimens.specimens import Specimens
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import rows_text

PROPERTIES = ("youngs_modulus", "ultimate_strength", "yield_strength")
CONDITIONS = ("stress_ratio", "strain_ratio", "temperature")  # Columns that one value may stand in for.


def read_specimens(table: Table, conditions: Mapping[str, float]) -> tuple[dict[float | None, Specimens], list[str]]:
    """The tests by rising temperature, and warnings."""
    table.refuse_totals()
    reading = _Reading(table)
    reading.find_columns()
    life, runout = reading.lives()
    values = {key: reading.numbers(key) for key in reading.columns}
    for key, value in conditions.items():
        if key in values or (key != "temperature" and "ratio" in values):
            raise InputError(f"{table.path}: has a column for `{key}` already. Do not give it as well.")
        values[key] = np.full(len(table), float(value))
    reading.warnings += complete(values, reading.blame)
    if not {"stress_amplitude", "strain_amplitude"} & set(values):
        raise reading.missing("give the load. Add `stress_amplitude` or `strain_range`, or `max_stress` and a ratio")
    reading.check_sizes(values)
    specimens = Specimens(table.rows, life, runout, values)
    warnings = table.warnings + [f"{table.path}: {text}" for text in reading.warnings]
    if "temperature" not in values:
        return {None: specimens}, warnings
    temperature = np.round(values["temperature"], 2)
    return {float(each): specimens[temperature == each] for each in np.unique(temperature)}, warnings


def read_lives(table: Table, others: Sequence[Column]) -> tuple[Array, Array, list[str]]:
    """The lives, which of them are run-outs, and warnings. The caller reads the columns `others`, and no more."""
    reading = _Reading(table)
    for column in (each for each in table.columns if each not in others):
        key, factor = recognise(table, column) or ("", None)
        reading.take(column, key if key in ("cycles", "reversals", "runout", "failed") else "", factor)
    life, runout = reading.lives()
    return life, runout, table.warnings + [f"{table.path}: {text}" for text in reading.warnings]


@dataclass
class _Reading:
    table: Table
    columns: dict[str, Column] = field(default_factory=dict)
    factors: dict[str, float | None] = field(default_factory=dict)
    unused: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def find_columns(self) -> None:
        for column in self.table.columns:
            key, factor = recognise(self.table, column) or ("", None)
            if key in ("stress", "strain"):
                raise self.table.column_error(
                    column, f"could be an amplitude, a range or a maximum. Head it `{key}_amplitude`, for example."
                )
            self.take(column, key, factor)

    def take(self, column: Column, key: str, factor: float | None) -> None:
        """With no key, the column is not used."""
        if key in self.columns:
            raise self.table.column_error(
                column, f"holds `{key}`, and so does '{self.columns[key].header}'. Rename or remove one of them."
            )
        if key and any(self.table.texts(column)):
            self.columns[key], self.factors[key] = column, factor
        else:
            self.unused.append(column)

    def missing(self, what: str) -> InputError:
        found = ", ".join(f"'{column.header or column.name}'" for column in self.unused)
        return InputError(f"{self.table.path}: the columns do not {what}." + (found and f" Not recognised: {found}."))

    def blame(self, index: int, keys: list[str], message: str) -> InputError:
        """An error about one test, which names the columns that these keys came from."""
        sources = {key: (key, key.replace("amplitude", "range"), key.rpartition("_")[2]) for key in keys}
        names = [
            next((self.columns[each].header for each in sources[key] if each in self.columns), key) for key in keys
        ]
        return InputError(f"{self.table.path}, row {self.table.rows[index]}, columns {str(names)[1:-1]}: {message}")

    def lives(self) -> tuple[Array, Array]:
        """Takes the columns of lives and run-outs away from the rest."""
        given = {key: self.columns.pop(key) for key in ("cycles", "reversals") if key in self.columns}
        if not given:
            raise self.missing("give the life. Head its column `cycles`, `Nf` or `reversals`")
        key, column = next(iter(given.items()))
        life, runout = runouts.lives(self.table, column)
        life *= 0.5 if key == "reversals" else self.factors[key] or 1.0
        if (life <= 0).any():
            raise self.table.error(int(life.argmin()), column, "a life must be positive. Correct it.")
        fractional = (2 * life % 1 > 0) & (life < 1000)
        decimals = {len(cell.replace(",", ".").partition(".")[2]) for cell in self.table.texts(column)}
        if fractional.any() and decimals <= {0, 3}:
            message = "could hold a separator of thousands. Write lives as whole numbers, without separators."
            raise self.table.error(int(fractional.argmax()), column, message)
        return life, self.runouts(life, runout)

    def runouts(self, life: Array, runout: Array) -> Array:
        """Those marked beside the life, and those that the flags and the remarks add."""
        failed = np.zeros(len(life), bool)
        for flag in ("runout", "failed"):
            if flag in self.columns:
                stopped, broken = runouts.flagged(self.table, self.columns.pop(flag), flag)
                runout, failed = runout | stopped, failed | broken
        if (both := runout & failed).any():
            self.warnings.append(
                f"Both a failure and a run-out are marked in {rows_text(self.table.rows[both])}. "
                "The run-out is taken. Make the columns agree."
            )
        ignored = []
        for other in self.unused:
            named, warnings = runouts.remarked(self.table, other, runout, failed)
            runout = runout | named
            self.warnings += warnings
            if not named.any():
                ignored.append(f"'{other.header or other.name}'")
        if ignored:
            self.warnings.append(f"Columns not used: {', '.join(ignored)}.")
        if (doubtful := runouts.unmarked(life, runout)).any():
            self.warnings.append(
                f"The round life in {rows_text(self.table.rows[doubtful])} is taken as a failure. "
                "If the test was stopped there, mark it in a `runout` column."
            )
        return runout

    def numbers(self, key: str) -> Array:
        column = self.columns[key]
        values = self.table.numbers(column)
        if key == "temperature":
            values = Units(temperature=temperature_unit(column.unit) or "C").celsius(values)
            if column.unit is None:
                self.warnings.append(f"'{column.header}' states no unit and is read as deg C. Add [C], [K] or [F].")
            wrong, need = values < -273.15, "above absolute zero"
        else:
            sized = key in PROPERTIES or (key.endswith(("amplitude", "range")) and not key.startswith("plastic"))
            wrong, need = (values <= 0) & sized, "positive"
        if wrong.any():
            raise self.table.error(int(wrong.argmax()), column, f"the value must be {need}. Correct it.")
        return values * (self.factors[key] or 1.0)

    def check_sizes(self, values: dict[str, Array]) -> None:
        """Refuse a column whose size belies its unit, since the fit would look as good as a right one."""
        without_unit = []
        for key, column in self.columns.items():
            if key.endswith("ratio") or key == "temperature":
                continue
            if "strain" in key:
                low, high, unit, remedy = 2e-4, 0.15, "as a plain strain", "If it is in per cent, add [%] to the header"
            else:
                low, high = (1e3, 1.3e6) if key == "youngs_modulus" else (5.0, 1e4)
                unit, remedy = "MPa", "Put the right unit in the header, such as [MPa], [GPa] or [ksi]"
                without_unit += [f"'{column.header}'"] * (column.unit is None)
            size = np.abs(values[key]).max()
            if size > high or (size < low and not key.startswith(("min", "mean", "plastic"))):
                index = int(np.abs(values[key]).argmax())
                remedy = "Check the unit in the header" if "strain" in key and (column.unit or size < low) else remedy
                raise self.table.error(index, column, f"comes to {size:.4g} {unit}, unlike any metal's. {remedy}.")
        if without_unit:
            self.warnings.append(
                f"No unit is stated for {', '.join(without_unit)}, so MPa is taken. Add [MPa] or [ksi]."
            )
