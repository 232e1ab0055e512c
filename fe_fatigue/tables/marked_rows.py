"""Lines that begin with a comment's mark and yet look like rows: a specimen named #1, or a row that was struck out.

A row was struck out if, without its mark, it begins as the other rows do: #A3 among A1 and A2, or #0.5 among numbers.
Otherwise a # and a number is a name. Neither reading is silent, unless every row is named so.
"""

import re
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import is_number, rows_text
from fe_fatigue.tables.delimiters import split
from fe_fatigue.tables.layout import SAMPLE, Layout, find_layout, is_blank, is_comment

_FIRST_CELL = re.compile(r"\s*(#\s?(\w[\w./-]*))(?=[,;|\t ].*\d)")


def quote_names(lines: list[str], path: Path, delimiter: str | None) -> list[str]:
    """Put quotes round the names that begin with #, so that their rows are not comments. Returns warnings."""
    marked = {index: found for index, line in enumerate(lines) if "#" in line and (found := _FIRST_CELL.match(line))}
    if not marked:
        return []
    trial = lines.copy()
    for index, found in marked.items():
        trial[index] = f'"{found[1]}"{lines[index][found.end() :]}'
    try:
        layout = find_layout(trial, path, delimiter)
    except InputError:
        return []
    if not any(layout.headers):
        return []
    plain = _plain_rows(lines, layout)
    forms = {_form(row[0]) for row in plain}
    named = []
    for index, found in marked.items():
        is_name = not plain or (found[2][0].isdigit() and _form(found[2]) not in forms)
        if index >= layout.start and is_name and _is_row(split(trial[index], layout.delimiter), plain, layout):
            lines[index] = trial[index]
            named.append(index + 1)
    if not (named and plain):
        return []
    return [f"The # in {rows_text(named)} is read as part of a name. To leave a row out, begin it with ##."]


def struck_out(lines: list[str], comments: list[int], layout: Layout) -> list[str]:
    """A warning, if any of these comments is a row of the table behind its mark."""
    plain = _plain_rows(lines, layout) if comments else []
    rows = [at + 1 for at in comments if _is_row(split(lines[at].lstrip("#/%! "), layout.delimiter), plain, layout)]
    if not rows:
        return []
    return [f"The comment mark leaves out {rows_text(rows)}. If it is part of a name, rename it."]


def _plain_rows(lines: list[str], layout: Layout) -> list[list[str]]:
    sample = lines[layout.start : layout.start + SAMPLE]
    return [split(line, layout.delimiter) for line in sample if not (is_blank(line) or is_comment(line))]


def _form(cell: str) -> str:
    """What names of one series have in common: A3 and B12 are both "a0"."""
    return "0" if is_number(cell) else re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def _is_row(cells: list[str], plain: list[list[str]], layout: Layout) -> bool:
    """Whether the cells fit the table, with a number in most of the columns that always hold one."""
    numeric = [place for place, column in enumerate(zip(*plain, strict=False)) if all(map(is_number, column))]
    if not numeric:
        return len(cells) <= len(layout.headers) and any(map(is_number, cells))
    filled = sum(place < len(cells) and is_number(cells[place]) for place in numeric)
    return not any(cells[len(layout.headers) :]) and 2 * filled > len(numeric)
