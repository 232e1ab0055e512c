"""The header of a logger's file: facts about the recording, then a row of names, a row of units and rows of settings.

No maker's layout is built in. The rows above the first sample are searched for a row of units and for a row that names
a clock. The samples begin at the next row that starts with a number or a timestamp, so a spoilt one is never skipped.
"""

import re
from collections import Counter
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import is_number, is_unit, name_and_unit
from fe_fatigue.tables.delimiters import find_delimiter, split
from fe_fatigue.tables.layout import SAMPLE, Layout, is_blank, is_comment
from fe_fatigue.tables.timestamps import is_timestamp, names_a_clock

_UNITS_LABEL = re.compile(r"(?i)(?:(?:eng\w*\.? ?|y_)?units?(?:_label)?|einheit(?:en)?|единицы)\W*")
_NAMES_LABEL = re.compile(r"(?i)(?:(?:channel|signal|kanal)s?[ _]?)?(?:names?|titles?|labels?)?\W*")
_TIME_UNIT = re.compile(r"(?i)TS|[mµμu]s|secs|seconds|(?:[ymdhs]+[-:./ ]){2,}[ymdhsf0]+")
_CHANNEL_NUMBER = re.compile(r"(?i) +CH=\d+$")
_SPOILT = re.compile(r"(?i)[-+]?(?:nan|inf)|n/?a|null|none|error|[?]+|#\S+")

Rows = dict[int, list[str]]


def logger_layout(lines: list[str], path: Path, delimiter: str | None) -> Layout | None:
    """None where the file shows neither a row of units nor a clock, and so is a plain table."""
    sample = {index: line for index, line in enumerate(lines[:SAMPLE]) if not (is_blank(line) or is_comment(line))}
    if lines[0].lstrip('"').startswith("sep="):
        delimiter = lines[0].lstrip('"')[4:5] or None
    try:
        delimiter = delimiter or find_delimiter(list(sample.values()), lines, path)
    except InputError:
        return None
    rows = {index: split(line, delimiter) for index, line in sample.items()}
    patterns = {index: _pattern(row) for index, row in rows.items() if _is_sample(row)}
    if not patterns:
        return None
    usual = Counter(list(patterns.values())[len(patterns) // 2 :]).most_common(1)[0][0]  # The later rows are samples.
    first = next(index for index, pattern in patterns.items() if pattern == usual)
    head = {index: row for index, row in rows.items() if index < first and 2 * len(_pattern(row)) > len(usual)}
    words = {index: row for index, row in head.items() if not any(map(_is_reading, row))}
    if not (found := _names_and_units(words)):
        return None
    names_row, units_row = found
    headers = _headers(words[names_row], words.get(units_row, []))
    if delimiter == " " and len(headers) == len(usual) - 1 and all(map(is_timestamp, rows[first][:2])):
        headers.insert(0, "Date")  # The space has cut the timestamp in two.
    if len(headers) < len(usual) or (delimiter == " " and not _aligned(headers, words.get(units_row), len(usual))):
        return None
    last_row = max(names_row, units_row)
    below = {index: row for index, row in rows.items() if index > last_row}
    start = next((index for index, row in below.items() if not _is_setting(row, has_units=units_row >= 0)), first)
    has_settings = start > min(below)
    return Layout(delimiter, headers, start if has_settings else last_row + 1)


def _is_reading(cell: str) -> bool:
    return is_number(cell) or is_timestamp(cell)


def _pattern(row: list[str]) -> tuple[bool, ...]:
    """For each cell that is filled, whether it holds a number or a time."""
    return tuple(_is_reading(cell) for cell in row if cell)


def _is_sample(row: list[str]) -> bool:
    return any(map(is_number, row)) and _pattern(row)[0]


def _is_setting(row: list[str], has_units: bool) -> bool:
    """Whether a row below the names still belongs to the header, as "Gain,2,2" and "T0 = 10:00,T0 = 10:00" do.

    Under a header with no row of units, such a row is taken for a spoilt sample.
    """
    filled = [cell for cell in row if cell]
    if _is_sample(row) or any(map(_SPOILT.fullmatch, filled)):
        return False
    if all(map(is_timestamp, filled)):  # Each channel's start, unless it is a sample with nothing but its time.
        return len(filled) > 1
    is_rule = all(not cell.strip("-=*") for cell in filled)
    is_labelled = not _is_reading(filled[0]) if len(row) > 1 else "=" in row[0] or ":" in row[0]
    return is_rule or (has_units and is_labelled)


def _names_and_units(words: Rows) -> tuple[int, int] | None:
    """The rows of the names and of the units; the second is -1 if there is none."""
    units = next((index for index in reversed(words) if _is_units(words[index])), -1)
    others = {index: row for index, row in words.items() if index != units}
    clocked = [index for index, row in others.items() if any(names_a_clock(_name(cell)) for cell in row)]
    labelled = [index for index, row in others.items() if row[0] and _NAMES_LABEL.fullmatch(row[0])]
    names = clocked
    if not names and units >= 0:
        names = labelled or [index for index in others if index < units]
    return (names[-1], units) if names else None


def _is_units(row: list[str]) -> bool:
    if _UNITS_LABEL.fullmatch(row[0]):
        return True
    cells = [cell for cell in row if cell.strip("-–—=*")]
    known = [_is_a_unit(cell) for cell in cells]
    if not any(known):
        return False
    return known[0] or (2 * sum(known) >= len(known) and not names_a_clock(cells[0]))  # "time,rpm" is a row of names.


def _is_a_unit(cell: str) -> bool:
    """The word "strain" is far more often a name."""
    is_listed = is_unit(cell) or bool(_TIME_UNIT.fullmatch(cell))
    return is_listed and cell.casefold() != "strain"


def _name(header: str) -> str:
    return name_and_unit(_CHANNEL_NUMBER.sub("", header))[0]


def _headers(names: list[str], units: list[str]) -> list[str]:
    headers = []
    for name, unit in zip(names, [*units, *[""] * len(names)], strict=False):
        name, unit = _CHANNEL_NUMBER.sub("", name), unit.strip("[]()-–—")
        is_new = unit and unit != name_and_unit(name)[1] and not _UNITS_LABEL.fullmatch(unit)
        headers.append(f"{name} [{unit}]" if is_new else name)
    return headers


def _aligned(headers: list[str], units: list[str] | None, width: int) -> bool:
    """Between spaces, only a count of the cells shows which name and unit belong to which column."""
    return len(headers) == width and (units is None or len(units) == width)
