"""Fitting criteria to fatigue tests."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.api.printing import Printable
from fe_fatigue.core.staging import write_all
from fe_fatigue.materials.fitting.fits import FittedTable, fit_table
from fe_fatigue.materials.fitting.scores import DetailedFit, Fit
from fe_fatigue.outputs.files.material_file import fitted_material
from fe_fatigue.outputs.sheets.fit_sheet import fit_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet


class Fits(list[Fit], Printable):
    """The fits by rising temperature, and at each the best first. `warnings` also says what could not be fitted."""

    def __init__(self, table: FittedTable) -> None:
        super().__init__(each.public for each in table.fits)
        self.warnings = table.warnings
        self._table = table

    def save(self, path: str | PathLike[str]) -> None:
        """Write a material file that holds every fit. It replaces only a file that a fit wrote and nobody edited."""
        write_all({Path(path): fitted_material(Path(path), self._detailed(), self._table)})

    def plot(self, path: str | PathLike[str]) -> list[Path]:
        """Draw the best fits, as PNG, SVG or PDF. Several temperatures get a file each. Returns the files."""
        from fe_fatigue.outputs.pictures.fit_figure import pictures

        files = pictures(Path(path), self._detailed(), self._table.source.name)
        write_all(files)
        return list(files)

    def _sheet(self) -> Sheet:
        return fit_sheet(self, self.warnings)

    def _detailed(self) -> list[DetailedFit]:
        """Those that are still in the list, in its order."""
        known = {(each.criterion, each.temperature): each for each in self._table.fits}
        return [known[each.criterion, each.temperature] for each in self]


def fit(
    tests: str | PathLike[str] | Mapping[str, Iterable[Any]],
    criteria: str | Sequence[str] | None = None,
    *,
    curve: str = "power",
    through_ratio: float | None = None,
    where: Mapping[str, Any] | None = None,
    **constants: Any,
) -> Fits:
    """Fit criteria to fatigue tests: a CSV, TSV or xlsx file, or columns by their headers, as in a dict or a DataFrame.

    By default every criterion that the columns allow is fitted. `curve` is "power", "two-term", "threshold"
    or "knee", a line with a fatigue limit. `where` selects rows by a column's value or values: {"heat": ["A", "B"]}.
    With `through_ratio` the curves are drawn through the tests at that ratio alone, and scored on all.
    A constant given by keyword, in MPa and mm, is used as it is. So are `stress_ratio`, `strain_ratio` and
    `temperature`, for a table without that column.
    """
    return Fits(fit_table(tests, criteria, curve, through_ratio, constants, where))
