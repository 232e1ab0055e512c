"""Finds a table's header, and where its data begin.

The data begin at the first row that has more than half as many numbers as a usual row. The header is the last row of
words above that, not counting a row of units, which is joined to it. Without such a row the header may stand in the
last comment, or there is none.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import is_number, is_unit, name_and_unit
from fe_fatigue.tables.delimiters import find_delimiter, split

SAMPLE = 500  # Lines that are looked at.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|DIV/0|VALUE!|WERT!|REF!|NUM!|NAME\?|NULL!|Н/Д|##+\s*$)|//|%|!)")
_HEADING = re.compile(r"(?i)\b(time|load|stress|strain|force|signal|value|speed|rpm|node|cycles|torque|pressure)")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    headers: list[str]  # Empty strings where the table has none.
    start: int  # The first line after the header.


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\xa0')


def find_layout(lines: list[str], path: Path, delimiter: str | None = None) -> Layout:
    sample = {index: line for index, line in enumerate(lines[:SAMPLE]) if not is_blank(line)}
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', sample.get(0, "")):
        delimiter = declared[1]
        del sample[0]
    content = {index: line for index, line in sample.items() if not is_comment(line)}
    delimiter = delimiter or find_delimiter(list(content.values()), lines, path)
    rows = {index: split(line, delimiter) for index, line in content.items()}
    numbers = {index: sum(map(is_number, row)) for index, row in rows.items()}  # How many each row holds.
    first = _first_data_row(numbers, path)
    body = [row for index, row in rows.items() if index >= first]
    width, filled = _commonest(map(len, body)), _commonest(map(_filled, body))
    above = {index: _names(content[index], delimiter, width) for index in rows if index < first}
    words = {index: row for index, row in above.items() if not numbers[index] and 2 * _filled(row) > filled}
    if not words:
        start = min(index for index, row in rows.items() if index == first or (numbers[index] and len(row) == width))
        comments = [line for index, line in sample.items() if index < start and index not in content]
        return Layout(delimiter, _commented_header(comments, delimiter, width), start)
    header = _header_row(words)
    below = min(index for index in rows if index > header)
    if below < first and all(is_unit(cell) for cell in rows[below] if cell):
        if delimiter == " " and len(rows[below]) != len(words[header]):
            raise InputError(f"{path}, row {below + 1}: give every column a unit, or '-' for none.")
        return Layout(delimiter, _with_units(words[header], rows[below]), below + 1)
    return Layout(delimiter, words[header], header + 1)


def _first_data_row(numbers: dict[int, int], path: Path) -> int:
    counts = sorted(count for count in numbers.values() if count)
    if not counts:
        raise InputError(f"{path}: holds no rows of numbers. Save the table as CSV, TSV or xlsx, one row a line.")
    usual = counts[len(counts) // 2]
    return next(index for index, count in numbers.items() if 2 * count > usual)


def _header_row(words: dict[int, list[str]]) -> int:
    """Of the rows of words above the data, the last that does not continue the one before it."""
    *earlier, header = words
    while earlier and _continues(words[earlier[-1]], words[header], adjacent=earlier[-1] + 1 == header):
        header = earlier.pop()
    return header


def _with_units(names: list[str], units: list[str]) -> list[str]:
    units = [cell.strip("[]()-–—") for cell in units] + [""] * len(names)
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(names, units, strict=False)]


def _commonest(counts: Iterable[int]) -> int:
    return Counter(counts).most_common(1)[0][0]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _continues(upper: list[str], lower: list[str], adjacent: bool) -> bool:
    """Whether the lower of two rows of words is a row of units or a spoilt row of data, rather than the header."""
    if all(is_unit(cell) for cell in lower if cell) and not any(_HEADING.match(cell) for cell in lower[:1]):
        return True
    heading = any(_HEADING.search(cell) or name_and_unit(cell)[1] for cell in lower)
    return adjacent and _filled(upper) >= _filled(lower) and not heading


def _names(line: str, delimiter: str, width: int) -> list[str]:
    """A header's cells. Between spaces, a unit in brackets stays with its name."""
    cells = split(line, delimiter)
    if delimiter == " " and len(cells) != width:
        for other in (re.split(r"\s{2,}|\t", line.strip()), re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line)):
            if len(other) == width:
                return other
    return cells


def _commented_header(comments: list[str], delimiter: str, width: int) -> list[str]:
    for line in comments[-1:]:
        for text in (line.lstrip("#/%! \t"), line):
            if len(names := _names(text, delimiter, width)) == width and not any(map(is_number, names)):
                return names
    return [""] * width
