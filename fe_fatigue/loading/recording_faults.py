"""Signs that a measured history is not what the part went through."""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import rows_text

_NINES = [10.0**digits - step for digits in range(4, 10) for step in (1, 0.1, 0.01, 0.001)]
_NO_READING = [-value for value in _NINES]  # What loggers write in place of a reading.
_SUSPECT = [*_NINES, 999, -999, 999.9, -999.9, -999.25, -999.99, 6999, -6999, 7999, -7999, 32767, -32767, -32768, 65535]
_APART = 0.25  # Of the other values' span: a marker this far beyond them is no part of the signal.
_SPIKE = 5.0  # Likewise for any other value.
_LEVELS = 8  # A history with fewer levels was typed, and its span says nothing of what is plausible.
_GAP = 10.0  # Of the usual interval.


def about_values(table: Table, column: Column, values: Array) -> list[str]:
    """Refuse a logger's marker for a missing reading, and warn of what may be one."""
    marker = np.isin(values, _NO_READING)
    overflow = np.abs(values) >= 1e30  # Instruments write 9.9E37.
    certain = marker & _beyond(values, marker, _APART) | overflow & (not overflow.all())
    if certain.any():
        raise table.error(
            int(certain.argmax()),
            column,
            f"{values[certain][0]:.10g} is a logger's mark for a missing reading, and would count as a huge cycle. "
            f"Correct or remove {rows_text(table.rows[certain])}.",
        )
    suspect = np.isin(values, _SUSPECT)
    doubtful = marker | suspect & _beyond(values, suspect, _APART)
    if len(np.unique(values[:10_000])) > _LEVELS:
        extreme = np.abs(values) == np.abs(values).max()
        doubtful |= extreme & _beyond(values, extreme, _SPIKE)
    if not doubtful.any():
        return []
    return [
        f"{table.path}: {values[doubtful][0]:.10g}, in {rows_text(table.rows[doubtful])}, looks like a spike or a "
        "logger's mark for a missing reading. It is counted as a load. If it is none, remove it."
    ]


def _beyond(values: Array, chosen: Array, spans: float) -> Array:
    """Which values lie outside the range of those not chosen, by more than this many times that range."""
    others = values[~chosen]
    if not len(others):
        return np.zeros(len(values), bool)
    low, high = float(others.min()), float(others.max())
    margin = spans * (high - low)
    return (values < low - margin) | (values > high + margin)


def about_times(table: Table, clock: Column, times: Array) -> list[str]:
    """The rows are counted in the file's order whatever their times, since a clock may start again at each flight."""
    steps = np.diff(times)
    if np.isnan(times).any():
        return [f"{table.path}: the times in '{clock.name}' cannot all be read, so their order is not checked."]
    if (back := steps < 0).any():
        return [
            f"{table.path}: time runs backwards in {rows_text(table.rows[1:][back])}. The rows are counted in the "
            "order of the file, not of time. Sort them by time, unless the clock starts again there."
        ]
    moving = steps[steps > 0]
    usual = float(np.median(moving)) if len(moving) else np.inf
    is_sampled = len(moving) >= _LEVELS and np.isclose(moving, usual, rtol=0.1).mean() > 0.8
    if is_sampled and (gaps := steps > _GAP * usual).any():
        return [
            f"{table.path}: time jumps before {rows_text(table.rows[1:][gaps])}. "
            "If the logger stopped while the part was loaded, cycles are missing and the life is too long."
        ]
    return []
