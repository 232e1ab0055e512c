"""Load histories from tables."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.loading_settings import Channel
from fe_fatigue.tables import Column, Table, read_table

_TIME_HEADERS = ("time", "t", "seconds", "sec", "timestamp", "время")
_LABEL_HEADERS = ("#", "index", "row", "point", "sample", "phase", "event", "note", "remark", "comment", "description")
# A bad first value, which would pass for the header of a single column.
_SPOILT = re.compile(
    r"(?i)[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|error|[-–—?]+|#\S+"
    r"|(?:[-+~<>≈]|about|approx\.?|ca\.?)? ?-?\d.*|.* -?\d+[.,]\d+"
)


def read_history(path: Path) -> Table:
    table = read_table(path, gaps="refuse")
    if len(table.columns) == 1 and _SPOILT.fullmatch(header := table.columns[0].header):
        raise InputError(
            f"{path}, row {table.rows[0] - 1}: '{header}' is not a number, and does not look like a header. "
            "Correct it, or put a header above it."
        )
    return table


def _clocks(table: Table) -> list[Column]:
    return [each for each in table.columns if each.name.casefold() in _TIME_HEADERS]


def load_column(table: Table, column: str | int | None) -> Column:
    """The column may go unnamed if it is the only load."""
    labels = [each for each in table.columns if each.name.casefold().removesuffix("s") in _LABEL_HEADERS]
    loads = [each for each in table.columns if each not in _clocks(table) + labels]
    if column is None and len(loads) != 1:
        names = ", ".join(repr(each.header or each.number) for each in table.columns)
        found = "several columns" if loads else "no column that looks like a load"
        raise InputError(f"{table.path} has {found} ({names}). Set `column` to the load's name or number.")
    return loads[0] if column is None else table.column(column)


def history_column(table: Table, column: str | int | None) -> tuple[Array, Array | None]:
    """A column's values, and the table's times if it has any."""
    chosen = load_column(table, column)
    values = table.numbers(chosen)
    if not len(values):
        raise InputError(f"{table.path} has no rows of numbers. A history needs at least one.")
    clocks = [each for each in _clocks(table) if each is not chosen]
    try:
        times = table.numbers(clocks[0]) if clocks else None
    except InputError:  # Times only name the instants; rows serve where they are clock readings.
        times = None
    return values, times if times is not None and (np.diff(times) >= 0).all() else None


def channel_factors(channels: list[Channel]) -> tuple[list[Array], Array]:
    """Each channel's factor on its step at every instant, and the instants' times (or rows, counted from 1)."""
    read = cache(read_history)
    factors, clocks = [], []
    lengths: dict[str, int] = {}
    for number, channel in enumerate(channels, 1):
        source = f"{channel.history}" if isinstance(channel.history, Path) else f"the history of channel {number}"
        if isinstance(channel.history, Path):
            values, times = history_column(read(channel.history), channel.column)
            clocks += [] if times is None else [(source, times)]
        else:
            values = np.array(channel.history or [1.0])
        if channel.history is not None:
            lengths[source] = len(values)
        with np.errstate(all="ignore"):
            factors.append(channel.scale * (values / channel.reference) ** channel.power)
        if not np.isfinite(factors[-1]).all():
            bad = np.isfinite(factors[-1]).argmin()
            raise InputError(
                f"{source}: value {bad + 1}, {values[bad]:g}, cannot be raised to `power` = {channel.power:g}. "
                "Correct the value, or use a whole power."
            )
    if len(set(lengths.values())) > 1:
        listed = "; ".join(f"{source} has {length}" for source, length in lengths.items())
        raise InputError(f"The channels differ in length ({listed}). Sample them all at the same instants.")
    for source, times in clocks[1:]:
        if not np.allclose(times, clocks[0][1], rtol=1e-6, atol=0):
            raise InputError(f"{source} and {clocks[0][0]} have different times. Sample them at the same instants.")
    length = max(lengths.values(), default=1)
    return [np.broadcast_to(each, length) for each in factors], clocks[0][1] if clocks else np.arange(1, length + 1)
