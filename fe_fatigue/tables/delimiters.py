"""Finds the delimiter of a text table, and cuts its lines into cells.

Tab, semicolon, bar, comma and space are tried in that order. The first that cuts numbers out of most rows is taken. The
comma and the space come last, because they also stand within numbers, as in 1,5 and 12 500.
"""

import csv
import re
from itertools import pairwise, takewhile
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import is_number, name_and_unit
from fe_fatigue.tables.timestamps import is_timestamp

SINGLE = "\0"  # The delimiter of a table with one column.
_LEADING_NUMBER = re.compile(r'[\s"]*[-+−.,]?\d')


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if delimiter == SINGLE:
        return [line.strip().strip('"').strip()]
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(delimiter)]


def find_delimiter(sample: list[str], lines: list[str], path: Path) -> str:
    """`sample` is the first lines that are neither blank nor comments, and `lines` is the whole file."""
    body = _likely_data(sample)
    for delimiter in "\t;|, ":
        rows = [split(line, delimiter) for line in body]
        if 2 * sum(len(row) > 1 and any(map(is_number, row)) for row in rows) <= len(rows):
            continue
        if delimiter == "," and all(map(_has_decimal_commas_between_spaces, body)):
            delimiter = " "
        if delimiter in ", " and all(map(is_number, body)):
            words = [line for line in sample if not _LEADING_NUMBER.match(line)]
            return delimiter if _is_several_columns(delimiter, words, lines, path) else SINGLE
        return delimiter
    return SINGLE


def _likely_data(sample: list[str]) -> list[str]:
    body = [line for line in sample if re.search(r"\d", line)]
    ending = list(takewhile(_LEADING_NUMBER.match, reversed(sample)))[::-1]
    body = ending if len(ending) > 2 else body  # A logger's header may be longer than its data.
    return body[(len(body) + 1) // 3 :]  # Past any title, or a header with digits.


def _has_decimal_commas_between_spaces(line: str) -> bool:
    """As "1,5 2,5" has. In "1, 5" the space touches a comma."""
    is_spaced = re.fullmatch(r"\s*\S+(?:(?<!,) +[^\s,]\S*)+\s*", line)
    return bool(is_spaced) and all(map(is_number, split(line, " ")))


def _is_several_columns(delimiter: str, words: list[str], lines: list[str], path: Path) -> bool:
    """Decides rows such as 1,5 or 12 500, which are one number or two. `words` are the lines of the header."""
    data = [line for line in lines if re.match(r"\s*[-+−]?\d", line) and not is_timestamp(line.strip())]
    if not all(map(is_number, data)):
        return True
    rows = [split(line, delimiter) for line in data]
    if len({len(row) for row in rows}) > 1 and not words:
        return False
    if any(re.match(r"0\d", row[-1]) for row in rows if len(row) > 1):  # 05 can only be the end of a number.
        return False
    if words:
        name, unit = name_and_unit(words[-1])
        spaced_unit = unit is not None and f", {unit}" in words[-1]  # "Stress, MPa" heads one column.
        return len(split(name if spaced_unit or delimiter == " " else words[-1], delimiter)) > 1
    firsts = [row[0] for row in rows]
    if len(firsts) > 2 and all(map(str.isdigit, firsts)) and all(int(a) < int(b) for a, b in pairwise(firsts)):
        return True  # The first column counts the rows, or is the time.
    raise InputError(
        f"{path}: a row such as '{data[0].strip()}' could be one number or two columns. "
        "Add a header row that names each column."
    )
