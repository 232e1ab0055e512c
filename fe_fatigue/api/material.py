"""A material, by name or from a file."""

from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.api.front import Front, Shown
from fe_fatigue.materials.material_data import MaterialData, Temperature, load_material


class Material(Front[MaterialData]):
    """Made by `material()`. `overrides` are as they were given."""

    name = Shown[str]()
    source = Shown[str]()
    path = Shown[Path | None]()
    temperature = Shown[Temperature]()
    overrides = Shown[dict[str, Any]]()
    warnings = Shown[list[str]]()

    def __repr__(self) -> str:
        return f"Material({self.name!r}, temperature={self.temperature!r}, overrides={self.overrides!r})"


def material(name_or_path: str | PathLike[str], temperature: float | str | None = None, **overrides: Any) -> Material:
    """A bundled material by name, a material file, or an S-N table as CSV or xlsx.

    `temperature` is in deg C, or "field" for the result's own; it may be left out where the material has only one.
    Any constant may be supplied or overridden by keyword, in MPa and mm.
    """
    return Material(load_material(name_or_path, temperature, overrides))
