"""What one cell says: a number as people write it, or a name and a unit."""

import math
import re
from collections.abc import Iterable
from numbers import Real

from fe_fatigue.core.units import SPELLINGS, STRAIN, STRESS, TEMPERATURE

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {ord(sign) + 0xFEE0: sign for sign in "0123456789.-+%"}  # Full-width forms.
_NUMBER = re.compile(
    r"""
    (?P<sign>[+-]?)
    (?P<digits>
        \d+(?:[.,]\d*)? | [.,]\d+
        | [1-9]\d{0,2} (?P<separator>[ '.,])\d{3} (?:(?P=separator)\d{3})*  # In groups of thousands,
          (?:(?!(?P=separator))[.,]\d*)?                                    # and then the other mark.
    )
    (?P<exponent>[eEdD][+-]?\d+)?
    [ ]?(?P<per_cent>%?)
    """,
    re.ASCII | re.VERBOSE,
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234.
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
    digits = found["digits"]
    if _AMBIGUOUS.fullmatch(digits) and not found["exponent"]:
        return "?"
    if found["separator"] in (",", "."):
        return "," if found["separator"] == "." else "."
    return "," if "," in digits else "." if "." in digits else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells leave in no doubt."""
    return {_mark(found) for cell in cells if (found := _match(cell))} - {"", "?"}


def number(cell: str, mark: str | None, per_cent: float) -> float | None:
    """A cell's value, or None if it is no number. A value that ends in % is multiplied by `per_cent`.

    `mark` is the decimal mark. It is needed only for such as 1,234 and 1.234, which raise ValueError without it.
    """
    if not (found := _match(cell)):
        return None
    own = _mark(found)
    if own == "?":
        if mark is None:
            raise ValueError(cell)
        own = mark
    digits = "".join("." if each == own else each for each in found["digits"] if each == own or each.isdigit())
    exponent = f"e{found['exponent'][1:]}" if found["exponent"] else ""
    return float(found["sign"] + digits + exponent) * (per_cent if found["per_cent"] else 1)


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
    """A header in two, from such as "Stress [MPa]", "Stress, MPa" or "stress_MPa"."""
    header = " ".join(header.split())
    for pattern in _HEADERS:
        if (found := pattern.fullmatch(header)) and found[1]:
            unit = found[2].strip()
            return found[1], None if unit in ("", "-", "–", "—", "/") else unit
    return header, None
