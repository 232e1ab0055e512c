"""Reads a load from a table, which holds either a history or blocks with counts."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.block_table import count_column, describes_cycles, is_counter, read_blocks
from fe_fatigue.loading.record import Record
from fe_fatigue.loading.recording_faults import about_times, about_values
from fe_fatigue.tables import Column, Table, read_table
from fe_fatigue.tables.cells import is_unit
from fe_fatigue.tables.timestamps import elapsed_seconds, is_timestamp, names_a_clock

_LABEL = re.compile(
    r"(?i)#|no\.?|nr\.?|(?:index|row|point|sample|record|scan|phase|event|note|remark|comment|description)s?"
)
_NOTED_UNIT = re.compile(
    r"(?i)\W*(?:(?:stress|strain|load|y)[ _])?(?:units?|einheit)\s*[:=][\s,;]*([^\s,;\"]+)[\s,;\"]*"
)
# A bad first value, which would pass for the header of a single column.
_SPOILT = re.compile(
    r"(?i)[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|error|[-–—?]+|#\S+"
    r"|(?:[-+~<>≈]|about|approx\.?|ca\.?)? ?-?\d.*|.* -?\d+[.,]\d+"
)


def read_load_table(path: Path) -> Table:
    try:
        table = read_table(path, gaps="refuse", logged=True)
    except InputError:  # An empty row is a gap in a history, but only a space between blocks.
        table = read_table(path)
        if not (count_column(table) and describes_cycles(table)):
            raise
    if len(table.columns) == 1 and _SPOILT.fullmatch(header := table.columns[0].header):
        raise InputError(
            f"{table.path}, row {table.rows[0] - 1}: '{header}' is not a number, and does not look like a header. "
            "Correct it, or put a header above it."
        )
    return table


def read_record(table: Table, column: str | int | None) -> Record:
    clocks, count = _clocks(table), count_column(table)
    if count and not (clocks and _is_timed(table, clocks)):
        if describes_cycles(table):
            return read_blocks(table, count, column)
        if not is_counter(table.numbers(count)) and (column is None or table.column(column) is not count):
            raise table.column_error(
                count,
                "counts cycles, but no column gives their size. Head it `amplitude` or `range`, or give `max` and "
                "`min`. If the table is a history, add a `time` column or remove this one.",
            )
    return _history(table, _load_column(table, column, clocks, count), clocks, count)


def _is_timed(table: Table, clocks: list[Column]) -> bool:
    """Whether the clock makes it a history. Beside blocks, a time may be a duration, and T a temperature."""
    if not describes_cycles(table):
        return True
    steps = np.diff(_times(table, clocks)[1])
    return clocks[0].header != "T" and bool((steps >= 0).all() and steps.any())


def _clocks(table: Table) -> list[Column]:
    """The columns that are headed as times, or that hold timestamps. T in degrees is a temperature."""
    return [
        each
        for each, cell in zip(table.columns, table.first_row(), strict=True)
        if is_timestamp(cell) or (names_a_clock(each.name) and not re.search(r"[CKF℃]$", each.unit or ""))
    ]


def _load_column(table: Table, column: str | int | None, clocks: list[Column], count: Column | None) -> Column:
    """The column may go unnamed if it is the only load."""
    if column is not None:
        return table.column(column)
    loads = [each for each in table.columns if each not in clocks and not _LABEL.fullmatch(each.name)]
    if len(loads) > 1:
        loads = [each for each in loads if each is not count and each.name.casefold() != "t"]
    if len(loads) != 1:
        names = ", ".join(repr(each.header or each.number) for each in table.columns)
        found = "several columns" if loads else "no column that looks like a load"
        blocks = f" {_if_blocks(clocks, count)}" * describes_cycles(table)
        raise InputError(f"{table.path} has {found} ({names}). Set `column` to the load's name or number.{blocks}")
    return loads[0]


def _history(table: Table, load: Column, clocks: list[Column], count: Column | None) -> Record:
    values = table.numbers(load)
    if not len(values):
        raise InputError(f"{table.path} has no rows of numbers. A history needs at least one.")
    warnings = table.warnings + about_values(table, load, values)
    times = None
    if clocks := [each for each in clocks if each is not load]:
        clock, times = _times(table, clocks)
        if np.isnan(times).any():
            table.refuse_totals()
        warnings += about_times(table, clock, times)
        times = times if (np.diff(times, prepend=times[0]) >= 0).all() else None
    if describes_cycles(table) and count is not load and (count or not clocks):
        warnings.append(f"{table.path} is counted as a history. {_if_blocks(clocks, count)}")
    source = f"{table.path}, column '{load.header}'" if load.header else str(table.path)
    return Record(values, source, load.name if load.header else "", _unit(table, load), times, warnings=warnings)


def _if_blocks(clocks: list[Column], count: Column | None) -> str:
    remedy = f"remove the column '{clocks[0].header}'" if count and clocks else "head their number `count`"
    return f"If its rows are blocks of cycles, {remedy}."


def _unit(table: Table, load: Column) -> str | None:
    """The header's; or the header itself; or that of a line such as "Unit: ksi" above the table."""
    if load.unit or (len(load.name) > 1 and is_unit(load.name) and load.name.casefold() != "strain"):
        return load.unit or load.name
    noted = {found[1] for line in table.preamble if (found := _NOTED_UNIT.fullmatch(line))}
    return noted.pop() if len(noted) == 1 else None


def _times(table: Table, clocks: list[Column]) -> tuple[Column, Array]:
    """NaN where a cell is no time. A date and a time of day may stand in two columns."""
    first = dict(zip(table.columns, table.first_row(), strict=True))
    stamped = [each for each in clocks if is_timestamp(first[each])]
    days = [each for each in stamped if ":" not in first[each] or first[each].endswith(" 00:00:00")]
    hours = [each for each in stamped if re.match(r"\d+:", first[each])]
    if days and hours:
        pairs = zip(table.texts(days[0]), table.texts(hours[0]), strict=True)
        return hours[0], elapsed_seconds([f"{day.partition(' ')[0]} {hour}" for day, hour in pairs])
    if clocks[0] in stamped:
        return clocks[0], elapsed_seconds(table.texts(clocks[0]))
    with suppress(InputError):
        return clocks[0], table.numbers(clocks[0])
    return clocks[0], np.full(len(table), np.nan)
