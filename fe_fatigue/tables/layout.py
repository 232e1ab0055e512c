"""Finds a table's delimiter, its header and where its data begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import is_number, is_unit, name_and_unit
from fe_fatigue.tables.timestamps import is_timestamp

SAMPLE = 500  # Lines that are looked at.
SINGLE = "\0"  # The delimiter of a table with one column.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|DIV/0|VALUE!|WERT!|REF!|NUM!|NAME\?|NULL!|Н/Д|##+\s*$)|//|%|!)")
_LEADING_NUMBER = re.compile(r'[\s"]*[-+−.,]?\d')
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


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if delimiter == SINGLE:
        return [line.strip().strip('"').strip()]
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(delimiter)]


def find_layout(lines: list[str], path: Path, delimiter: str | None = None) -> Layout:
    sample = {index: line for index, line in enumerate(lines[:SAMPLE]) if not is_blank(line)}
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', sample.get(0, "")):
        delimiter = declared[1]
        del sample[0]
    content = {index: line for index, line in sample.items() if not is_comment(line)}
    delimiter = delimiter or find_delimiter(list(content.values()), lines, path)
    rows = {index: split(line, delimiter) for index, line in content.items()}
    counts = {index: sum(map(is_number, row)) for index, row in rows.items()}
    numeric = sorted(count for count in counts.values() if count)
    if not numeric:
        raise InputError(f"{path}: holds no rows of numbers. Save the table as CSV, TSV or xlsx, one row a line.")
    first = next(index for index, count in counts.items() if 2 * count > numeric[len(numeric) // 2])
    body = [row for index, row in rows.items() if index >= first]
    width = Counter(len(row) for row in body).most_common(1)[0][0]
    filled = Counter(_filled(row) for row in body).most_common(1)[0][0]
    above = {index: _names(content[index], delimiter, width) for index in rows if index < first}
    names = [index for index, row in above.items() if not counts[index] and 2 * _filled(row) > filled]
    if not names:
        start = min(index for index, row in rows.items() if index == first or (counts[index] and len(row) == width))
        comments = [line for index, line in sample.items() if index < start and index not in content]
        return Layout(delimiter, _commented_header(comments, delimiter, width), start)
    header = names.pop()
    while names and _continues(above[names[-1]], above[header], names[-1] + 1 == header):
        header = names.pop()
    headers, following = above[header], min(index for index in rows if index > header)
    if following < first and all(is_unit(cell) for cell in rows[following] if cell):
        units = [cell.strip("[]()-–—") for cell in rows[following]] + [""] * len(headers)
        if delimiter == " " and len(rows[following]) != len(headers):
            raise InputError(f"{path}, row {following + 1}: give every column a unit, or '-' for none.")
        headers = [f"{name} [{unit}]" if unit else name for name, unit in zip(headers, units, strict=False)]
        header = following
    return Layout(delimiter, headers, header + 1)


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


def find_delimiter(sample: list[str], lines: list[str], path: Path) -> str:
    """The first delimiter that cuts numbers out of most rows."""
    body = [line for line in sample if re.search(r"\d", line)]
    words = [line for line in sample if not _LEADING_NUMBER.match(line)]
    ending = list(takewhile(_LEADING_NUMBER.match, reversed(sample)))[::-1]
    body = ending if len(ending) > 2 else body  # A logger's header may be longer than its data.
    body = body[(len(body) + 1) // 3 :]  # Past any title, or a header with digits.
    for delimiter in "\t;|, ":
        rows = [split(line, delimiter) for line in body]
        if 2 * sum(len(row) > 1 and any(map(is_number, row)) for row in rows) <= len(rows):
            continue
        if delimiter == "," and all(re.fullmatch(r"\s*\S+(?:(?<!,) +[^\s,]\S*)+\s*", line) for line in body):
            spaced = [split(line, " ") for line in body]
            if all(all(map(is_number, row)) for row in spaced):
                delimiter = " "  # Decimal commas between spaces.
        if delimiter in ", " and all(map(is_number, body)):
            return delimiter if _is_several_columns(delimiter, words, lines, path) else SINGLE
        return delimiter
    return SINGLE


def _is_several_columns(delimiter: str, words: list[str], lines: list[str], path: Path) -> bool:
    """Decides rows such as 1,5 or 12 500, which are one number or two."""
    data = [line for line in lines if re.match(r"\s*[-+−]?\d", line) and not is_timestamp(line.strip())]
    if not all(map(is_number, data)):
        return True
    rows = [split(line, delimiter) for line in data]
    if len({len(row) for row in rows}) > 1 and not words:
        return False
    if any(re.match(r"0\d", row[-1]) for row in rows if len(row) > 1):
        return False
    if words:
        name, unit = name_and_unit(words[-1])
        spaced_unit = unit is not None and f", {unit}" in words[-1]  # "Stress, MPa" heads one column.
        return len(split(name if spaced_unit or delimiter == " " else words[-1], delimiter)) > 1
    if (
        len(rows) > 2
        and all(row[0].isdigit() for row in rows)
        and all(int(a[0]) < int(b[0]) for a, b in pairwise(rows))
    ):
        return True  # The first column counts the rows, or is the time.
    raise InputError(
        f"{path}: a row such as '{data[0].strip()}' could be one number or two columns. "
        "Add a header row that names each column."
    )
