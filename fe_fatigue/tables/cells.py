"""What one cell says: a number as people write it, or a name and a unit."""

import math
import re
from collections.abc import Iterable
from numbers import Real

from fe_fatigue.core.units import SPELLINGS, STRAIN, STRESS, TEMPERATURE

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {ord(sign) + 0xFEE0: sign for sign in "0123456789.-+%"}  # Full-width forms.
_NUMBER = re.compile(
    r"([+-]?)(\d+(?:[.,]\d*)?|[.,]\d+|[1-9]\d{0,2}([ '.,])\d{3}(?:\3\d{3})*(?:(?!\3)[.,]\d*)?)([eEdD][+-]?\d+)? ?(%?)",
    re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# The units that cannot be mistaken for a word of a column's name.
_UNITS = [*STRESS, *(SPELLINGS[name] for name in (*STRESS, *STRAIN, *TEMPERATURE) if name in SPELLINGS)]
_UNIT = rf"(?:{'|'.join(_UNITS)}|%|mm/m|microstrain|rpm|k?N·?m|kN|mm|Hz|sec|циклы)"
_BARE_UNIT = re.compile(rf"{_UNIT}|[-–—/]|[smhNCKFg]|in|min|cycles|reversals|1/min|strain|\[.*\]|\(.*\)", re.IGNORECASE)
_HEADERS = (
    re.compile(rf"(.+?)[\s,_]*[\[(]({_UNIT})[\])]", re.IGNORECASE),  # SolidWorks has brackets within the brackets.
    re.compile(r"(.*?)[\s,_]*[\[({]([^\[\](){}]*)[\])}]"),
    re.compile(rf"(.+?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+|(?=[%°]))({_UNIT})", re.IGNORECASE),
    re.compile(r"(.+?)\s*(?:,|\s/)\s*([CKFNsm-]|in|cycles|reversals)"),
)


def _match(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell.translate(_SIGNS).strip().removeprefix("'"))


def is_number(cell: str) -> bool:
    return _match(cell) is not None


def _mark(found: re.Match[str]) -> str:
    """The decimal mark that a number shows: "" for none, "?" where it could as well separate thousands."""
    digits = found[2]
    if _EITHER.fullmatch(digits) and not found[4]:
        return "?"
    if found[3] in (",", "."):
        return "," if found[3] == "." else "."
    return "," if "," in digits else "." if "." in digits else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells leave in no doubt."""
    return {_mark(found) for cell in cells if (found := _match(cell))} - {"", "?"}


def number(cell: str, mark: str | None, per_cent: float) -> float | None:
    """A cell's value; None if it is no number. `mark` decides 1,234 and 1.234, which raise ValueError without it."""
    if not (found := _match(cell)):
        return None
    own = _mark(found)
    if own == "?":
        if mark is None:
            raise ValueError(cell)
        own = mark
    digits = "".join("." if sign == own else sign for sign in found[2] if sign == own or sign.isdigit())
    return float(found[1] + digits + (f"e{found[4][1:]}" if found[4] else "")) * (per_cent if found[5] else 1)


def cell_text(value: object) -> str:
    """A value as a cell of tab-separated text. A fraction is never written 1.234, which could be thousands."""
    if isinstance(value, Real) and not isinstance(value, bool):
        exact = float(value)
        return str(int(exact)) if exact.is_integer() else "" if math.isnan(exact) else f"{exact:.17e}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def rows_text(rows: Iterable[int]) -> str:
    """Rows' numbers, for a message."""
    numbers = [str(row) for row in rows]
    return f"row{'s' * (len(numbers) > 1)} {', '.join(numbers[:12])}{' and more' * (len(numbers) > 12)}"


def is_unit(cell: str) -> bool:
    return _BARE_UNIT.fullmatch(cell.strip()) is not None


def name_and_unit(header: str) -> tuple[str, str | None]:
    header = " ".join(header.split())
    for pattern in _HEADERS:
        if (found := pattern.fullmatch(header)) and found[1]:
            unit = found[2].strip()
            return found[1], None if unit in ("", "-", "–", "—", "/") else unit
    return header, None
