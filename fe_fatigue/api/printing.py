"""How the public classes print, and show themselves in a notebook."""

from abc import ABC, abstractmethod

from fe_fatigue.outputs.sheets.sheet import Sheet


class Printable(ABC):
    """`print` gives the sheet as text, and Jupyter shows it as HTML."""

    @abstractmethod
    def _sheet(self) -> Sheet: ...

    def __str__(self) -> str:
        return self._sheet().text()

    def _repr_html_(self) -> str:
        return self._sheet().html()


def sheet_of(printable: Printable) -> Sheet:
    return printable._sheet()
