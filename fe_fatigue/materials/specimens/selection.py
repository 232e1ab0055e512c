"""Chooses the tests to fit by what a column holds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import is_number

_MOST_LISTED = 12


def selected(table: Table, where: Mapping[str, Any]) -> Table:
    """The rows in which each named column has its value, or one of its list of values."""
    for name, wanted in where.items():
        column, values = table.column(name), list(wanted) if isinstance(wanted, list | tuple | set) else [wanted]
        matches = [_matching(table, column, value) for value in values]
        for value, rows in zip(values, matches, strict=True):
            if not rows.any():
                held = [f"'{cell}'" for cell in dict.fromkeys(table.texts(column))]
                listed = ", ".join(held[:_MOST_LISTED]) + " and more" * (len(held) > _MOST_LISTED)
                raise table.column_error(column, f"no row that is left has '{value}'. Choose from: {listed}.")
        if not values:
            raise table.column_error(column, "no value is given to select its rows by. Give one.")
        table = table.only(np.any(matches, axis=0))
    return table


def _matching(table: Table, column: Column, value: Any) -> Array:
    """Text matches in any letter case. In a column of numbers, a number matches however it is written."""
    cells, typed = table.texts(column), " ".join(str(value).split()).casefold()
    same_text = np.array([" ".join(cell.split()).casefold() == typed for cell in cells])
    if not is_number(typed):
        return same_text
    try:
        numbers = table.numbers(column, allow_gaps=True)
        return same_text | np.isclose(numbers, float(typed.replace(",", ".")), rtol=1e-9, atol=0)
    except (InputError, ValueError):
        return same_text
