"""Reads the tests' lives, and which tests were stopped before they failed."""

import re

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.tables import Column, Table

_STOPPED = (
    r"run[\s_-]?outs?|r[./]?o\.?|dnf|did not (?:fail|break)|(?:no|not|un)[\s-]?(?:fail(?:ure|ed)|broken|fractured?)"
    r"|suspended|censored|survived|stopped|discontinued|durchläufer|не разруш\w*|без разруш\w*"
)
_WORD = re.compile(rf"(?<!\w)(?:{_STOPPED})(?!\w)", re.IGNORECASE)
_DENIED = re.compile(rf"\b(?:no|not)(?: an?)?[\s-]+(?:{_STOPPED})", re.IGNORECASE)
_MARK = re.compile(rf"^\s*(?:>=?|≥)|[+→]\s*$|\(?(?<![a-z])(?:{_STOPPED})\)?\s*$", re.IGNORECASE)
_YES = {"1", "1.0", "true", "yes", "y", "x", "*", "+", "ja", "wahr", "да", "истина"}
_NO = {"0", "0.0", "false", "no", "n", "nein", "falsch", "нет", "ложь"}
_BROKE = {"fail", "failed", "failure", "broken", "fracture", "fractured"}


def lives(table: Table, column: Column) -> tuple[Array, Array]:
    """The lives, and which are marked as run-outs in the cell itself: >1e7, 1e7+ or 1e7 (run-out)."""
    cells = table.texts(column)
    bare = [_MARK.sub("", cell).strip() or cell for cell in cells]
    return table.parse(column, bare), np.array([one != other for one, other in zip(cells, bare, strict=True)])


def flagged(table: Table, column: Column, key: str) -> Array:
    """The run-outs that a `runout` or a `failed` column names."""
    yes, no = (_YES, _NO | {"", "-", "–"}) if key == "runout" else (_NO, _YES)
    cells = [cell.casefold() for cell in table.texts(column)]
    for index, cell in enumerate(cells):
        if cell not in yes | no | _BROKE and not _WORD.fullmatch(cell):
            raise table.error(index, column, f"'{cell}' does not say whether the test failed. Write yes or no.")
    return np.array([cell not in no | _BROKE for cell in cells])


def remarked(table: Table, column: Column) -> Array:
    """The run-outs that a column of remarks names."""
    return np.array([bool(_WORD.search(cell)) and not _DENIED.search(cell) for cell in table.texts(column)])


def unmarked(life: Array, runout: Array) -> Array:
    """Failures at the very same round life, the longest: they look like run-outs."""
    top = (life == life.max()) & ~runout
    return top & bool(life.max() % 10_000 == 0 and (top.sum() > 1 or life.max() % 1_000_000 == 0))
