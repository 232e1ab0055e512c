"""What an analysis returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import Hotspot
from fe_fatigue.api.front import Front, Shown, behind
from fe_fatigue.api.printing import Printable
from fe_fatigue.core.arrays import Array
from fe_fatigue.outputs import folder
from fe_fatigue.outputs.files.archive import read_archive
from fe_fatigue.outputs.files.grid import to_grid
from fe_fatigue.outputs.sheets.result_sheet import result_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet

if TYPE_CHECKING:
    import pyvista


class Result(Front[Assessment], Printable):
    """Lives at every node of the model, in its order. No damage is inf; not assessed is NaN."""

    life = Shown[Array]()
    local_life = Shown[Array]()  # Without the notch method.
    equivalent = Shown[Array]()
    status = Shown[Array]()  # uint16 bits of `Status`
    load_factor = Shown[Array | None]()  # None without a design life, unless nothing takes damage.
    node_ids = Shown[Array]()
    min_life = Shown[float]()
    life_unit = Shown[str]()  # "cycles" or "repeats"
    design_life = Shown[float | None]()
    passed = Shown[bool | None]()  # None without a design life.
    reasons = Shown[list[str]]()  # Why it did not pass.
    warnings = Shown[list[str]]()
    provenance = Shown[dict[str, Any]]()

    def __repr__(self) -> str:
        life = f"min_life={self.min_life:.6g}, life_unit={self.life_unit!r}"
        return f"Result({life}, design_life={self.design_life!r}, passed={self.passed!r})"

    def _sheet(self) -> Sheet:
        return result_sheet(behind(self))

    @property
    def hotspots(self) -> list[Hotspot]:
        """Distinct critical locations, the shortest life first. Each feature's worst is among them."""
        return [spot.public for spot in behind(self).hotspots]

    @property
    def features(self) -> dict[str, Hotspot]:
        """The critical location of each named feature."""
        return {name: spot.public for name, spot in behind(self).features.items()}

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The mesh, in the job's units, with the point arrays of life.vtu."""
        return to_grid(behind(self))

    def plot(self, path: str | PathLike[str] | None = None) -> None:
        """Show the life map: as a picture in a notebook, and otherwise in a window. With a path, save it as PNG."""
        from fe_fatigue.api.plotting import plot

        plot(behind(self), None if path is None else Path(path))

    def save(self, directory: str | PathLike[str], pictures: bool = True) -> list[str]:
        """Write every output into a folder, whole or not at all. Returns warnings about the pictures, if any."""
        return folder.save(behind(self), Path(directory), pictures)

    @staticmethod
    def open(path: str | PathLike[str]) -> "Result":
        """Reopen a saved result, from its folder or its result.h5."""
        return Result(read_archive(Path(path)))
