"""The one reader of tables: fatigue tests, load histories and nodal stresses.

A file becomes lines of text (`text`, `workbook`), in which the header and the data are found (`layout`). A table of
plain numbers is then parsed at once. Any other is cut into cells, and a column is parsed only when it is asked for. Its
decimal mark is the one that its own cells show, or else the one that the rest of the table shows.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.tables.cells import cell_text, decimal_marks, is_number, name_and_unit, number
from fe_fatigue.tables.delimiters import SINGLE, split
from fe_fatigue.tables.layout import Layout, find_layout, is_blank, is_comment
from fe_fatigue.tables.logger_layout import logger_layout
from fe_fatigue.tables.marked_rows import quote_names, struck_out
from fe_fatigue.tables.text import decode, read_bytes
from fe_fatigue.tables.workbook import workbook_lines

_TOTAL = re.compile(r"(?i)(?:total|sum|summe|mean|average|avg|median|mittelwert|st(?:d|andard)\.? ?dev\w*|итого)[.:]?")


@dataclass(frozen=True)
class Column:
    """`header` is as typed, and empty in a table that has none; `name` is then "column 1", and so on."""

    number: int
    header: str
    name: str
    unit: str | None


class Table:
    """Columns of cells. `rows` holds each row's number in the file, counted from 1."""

    def __init__(self, path: Path, headers: list[str], lines: list[str], rows: Array, delimiter: str) -> None:
        self.path, self.rows, self._lines, self._delimiter = path, rows, lines, delimiter
        self._width = len(headers)
        self.warnings: list[str] = []  # About rows that were left out, or that might have been meant to be.
        self.preamble: list[str] = []  # The lines above the data.
        self.columns = [
            Column(place, header, *name_and_unit(header or f"column {place}"))
            for place, header in enumerate(headers, 1)
        ]
        self._matrix = self._plain_numbers()
        if self._matrix is None:  # Spreadsheets leave columns with nothing in them.
            self.columns = [each for each in self.columns if each.header or any(self._cells[each.number - 1])]

    def __len__(self) -> int:
        return len(self._lines)

    def column(self, key: Column | str | int) -> Column:
        """A column by its header or name, in any letter case, or by its number counted from 1."""
        if isinstance(key, Column):
            return key
        typed = " ".join(str(key).split()).casefold()
        found = [each for each in self.columns if " ".join(each.header.split()).casefold() == typed]
        found = found or [each for each in self.columns if each.name.casefold() == typed]
        if not isinstance(key, str) or (not found and typed.isdecimal()):
            found = [each for each in self.columns if each.number == int(key)]
        if len(found) > 1:
            places = " and ".join(str(each.number) for each in found)
            raise InputError(f"{self.path}: columns {places} are both named '{key}'. Give its number, or rename one.")
        if not found:
            raise InputError(f"{self.path}: {unknown('column', str(key), (each.name for each in self.columns))}")
        return found[0]

    def only(self, chosen: Array) -> "Table":
        """The rows of a mask. Their numbers are read with the whole table's decimal mark."""
        headers = [""] * self._width
        for column in self.columns:
            headers[column.number - 1] = column.header
        part = Table(self.path, headers, list(compress(self._lines, chosen)), self.rows[chosen], self._delimiter)
        part.warnings, part._marks = self.warnings, self._marks
        if self._matrix is None:  # These rows may look like plain numbers, although their 12.500 is thousands.
            part._matrix = None
        return part

    def texts(self, column: Column | str | int) -> list[str]:
        return self._cells[self.column(column).number - 1]

    def first_row(self) -> list[str]:
        """A cell for each column, without cutting up the whole table."""
        cells = split(self._lines[0], self._delimiter) + [""] * self._width
        return [cells[column.number - 1] for column in self.columns]

    def numbers(self, column: Column | str | int, allow_gaps: bool = False) -> Array:
        """A column's values, in its own unit. With `allow_gaps` an empty cell is NaN; a word is always refused."""
        column = self.column(column)
        if self._matrix is not None:
            return self._matrix[:, column.number - 1].copy()
        return self.parse(column, self.texts(column), allow_gaps)

    def parse(self, column: Column, cells: list[str], allow_gaps: bool = False) -> Array:
        """The values of a column's cells, which the caller may have stripped of marks."""
        mark, per_cent = self._decimal_mark(cells), 1.0 if column.unit == "%" else 0.01
        if mark and (plain := _plain_column(cells, mark)) is not None:
            return plain
        values = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            try:
                value = number(cell, mark, per_cent)
            except ValueError:
                raise self.error(
                    index,
                    column,
                    f"'{cell}' could hold a decimal mark or a separator of thousands. "
                    "Write it without separators, or with another count of decimals.",
                ) from None
            if value is not None and np.isfinite(value):
                values[index] = value
            elif cell:
                is_data = any(map(is_number, split(self._lines[index], self._delimiter)))
                remedy = "Correct it." if is_data else "Correct it, or begin the line with # if it is a note."
                raise self.error(index, column, f"'{cell[:40]}' is not a number. {remedy}")
            elif not allow_gaps:
                raise self.error(index, column, "the cell is empty. Fill it in, or remove the row.")
        return values

    def refuse_totals(self) -> None:
        """A row that sums up the others would count as one more of them."""
        for index, label in enumerate(self.texts(self.columns[0])):
            if _TOTAL.fullmatch(label):
                raise self.error(index, self.columns[0], f"'{label}' sums up the other rows. Remove this row.")

    def error(self, index: int, column: Column, message: str) -> InputError:
        return InputError(f"{self.path}, row {self.rows[index]}, column '{column.header or column.number}': {message}")

    def column_error(self, column: Column, message: str) -> InputError:
        return InputError(f"{self.path}, column '{column.header or column.number}': {message}")

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """The column's decimal mark, or else the table's."""
        marks = decimal_marks(cells[:2000]) or self._marks or decimal_marks(cells[2000:])
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        if any("," in cell for cell in cells):
            return None
        # Semicolons suggest a decimal comma. There, 12.500 may well be a whole number.
        return None if self._delimiter == ";" and any("." in cell for cell in cells) else "."

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for cells in self._cells for cell in cells[:2000])

    def _plain_numbers(self) -> Array | None:
        """The whole table at once, where it holds nothing but plain finite numbers."""
        if len(self) < 2000 and self._delimiter == ";":  # Here 24.587 may be thousands.
            return None
        try:
            delimiter = None if self._delimiter in (" ", SINGLE) else self._delimiter
            matrix = np.loadtxt(self._lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return matrix if matrix.shape == (len(self), self._width) and np.isfinite(matrix).all() else None

    @cached_property
    def _cells(self) -> list[list[str]]:
        columns: list[list[str]] = [[] for _ in range(self._width)]
        for row, line in zip(self.rows, self._lines, strict=True):
            cells = split(line, self._delimiter)
            if len(cells) != self._width:
                if self._delimiter == " " or any(cells[self._width :]):
                    raise InputError(
                        f"{self.path}, row {row}: has {len(cells)} cells where the table has {self._width} columns. "
                        "Give each column one cell, and put quotes round a cell that holds the delimiter."
                    )
                cells += [""] * self._width
            for column, cell in zip(columns, cells, strict=False):
                column.append(cell)
        return columns


def _plain_column(cells: list[str], mark: str) -> Array | None:
    """A column at once, where it holds only finite numbers with no separators of thousands."""
    joined, other_mark = "\n".join(cells), "," if mark == "." else "."
    if "_" in joined or other_mark in joined:  # numpy would take 1_000 for a number.
        return None
    try:
        values = np.array(joined.replace(",", ".").split("\n"), dtype=float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def read_table(path: str | PathLike[str], gaps: Literal["skip", "refuse"] = "skip", logged: bool = False) -> Table:
    """Read delimited text or an xlsx workbook. `gaps` says what to do with an empty row among the data.

    A `logged` table may have a logger's header of many rows.
    """
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or password-protected Excel workbook. Save it as plain xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        lines, delimiter = workbook_lines(data, path), "\t"
    else:
        lines, delimiter = _join_quoted(decode(data, path).split("\n")), None
    warnings = quote_names(lines, path, delimiter)
    layout = (logged and logger_layout(lines, path, delimiter)) or find_layout(lines, path, delimiter)
    kept, blank, comments = [], [], []
    for index in range(layout.start, len(lines)):
        line = lines[index]
        if line[:1].isdigit() or not (is_blank(line) or is_comment(line)):
            kept.append(index)
        elif is_blank(line):
            blank.append(index)
        else:
            comments.append(index)
    if gaps == "refuse":
        _refuse_gaps(path, lines, layout, kept, blank)
    table = Table(path, layout.headers, [lines[index] for index in kept], np.array(kept) + 1, layout.delimiter)
    table.preamble = lines[: layout.start]
    table.warnings = [f"{path}: {text}" for text in warnings + struck_out(lines, comments, layout)]
    return table


def table_of(columns: Mapping[str, Iterable[Any]]) -> Table:
    """A table from columns in memory, by their headers."""
    try:
        cells = {str(header): [cell_text(value) for value in columns[header]] for header in columns}
        lines = ["\t".join(row) for row in zip(*cells.values(), strict=True)]
    except (TypeError, ValueError, IndexError):
        lines = []
    if not lines:
        raise InputError("A table is a file's path, or a mapping of headers to columns of one length.")
    return Table(Path("the table"), list(cells), lines, np.arange(len(lines)) + 1, "\t")


def _refuse_gaps(path: Path, lines: list[str], layout: Layout, kept: list[int], blank: list[int]) -> None:
    start = layout.start if len(layout.headers) == 1 else kept[0]
    gaps = [index for index in blank if start <= index < kept[-1]]
    if len(kept) > 2 and gaps and (np.diff(kept) > 1).all():  # Double spacing: only a second blank line is a gap.
        empty = set(gaps)
        gaps = [index for index in gaps if index - 1 in empty]
    if len(layout.headers) == 1:  # A program writes an empty cell as "", which is a gap at either end as well.
        gaps += [index for index in (*range(0 if layout.headers[0] else start), *blank) if lines[index] == '""']
    if gaps:
        raise InputError(f"{path}, row {min(gaps) + 1}: is empty, which leaves a gap. Fill it in, or remove the row.")


def _join_quoted(lines: list[str]) -> list[str]:
    """Mend rows that a line break within a quoted cell has cut. A comment mark keeps the later rows' numbers."""
    opening, closing = re.compile(r'(?:^|[,;\t])"[^"]*$'), re.compile(r'[^"]*[^",;\t]"(?:[,;\t]|$)')
    for index in [index for index, line in enumerate(lines) if '"' in line]:
        if lines[index].count('"') % 2 and opening.search(lines[index]) and not is_comment(lines[index]):
            end = next((end for end in range(index + 1, min(index + 6, len(lines))) if '"' in lines[end]), None)
            if end and closing.match(lines[end]):
                lines[index : end + 1] = [" ".join(lines[index : end + 1]), *["#"] * (end - index)]
    return lines
