"""An Excel workbook as lines of tab-separated text."""

import warnings
from io import BytesIO
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.cells import cell_text, is_number


def workbook_lines(data: bytes, path: Path) -> list[str]:
    """The one visible sheet that holds a table of numbers."""
    from openpyxl import load_workbook

    sheets = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that it does not keep.
            for sheet in load_workbook(BytesIO(data), read_only=True, data_only=True).worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # Some writers state too small a size.
                    sheets[sheet.title] = [[_text(cell) for cell in row] for row in sheet.iter_rows()]
    except Exception as error:  # A damaged archive fails in many ways.
        raise InputError(f"{path}: is not a readable xlsx workbook ({error}). Save it again, or as CSV.") from None
    tables = {name: rows for name, rows in sheets.items() if sum(any(map(is_number, row)) for row in rows) > 1}
    if len(tables) > 1:
        names = ", ".join(f"'{name}'" for name in tables)
        raise InputError(f"{path}: the sheets {names} all hold numbers. Save the one that you mean by itself.")
    rows = next(iter(tables.values()), None) or max(sheets.values(), key=len, default=[])
    width = max(map(len, rows), default=0)
    return ["\t".join(row + [""] * (width - len(row))) for row in rows]


def _text(cell: Any) -> str:
    if type(cell.value) in (int, float) and "%" in cell.number_format.replace('"%"', "").replace("\\%", ""):
        return f"{100 * cell.value:.15e}%"
    return cell_text(cell.value)
