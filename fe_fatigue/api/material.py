"""A material, by name or from a file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.api.front import Front, Shown, behind
from fe_fatigue.api.printing import Printable
from fe_fatigue.core.settings import lower_keys
from fe_fatigue.core.units import Units
from fe_fatigue.materials import load_material, material_of
from fe_fatigue.materials.material_data import MaterialData, Temperature
from fe_fatigue.outputs.sheets.material_sheet import material_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet


class Material(Front[MaterialData], Printable):
    """Made by `material()`. `overrides` are as they were given."""

    name = Shown[str]()
    source = Shown[str]()
    path = Shown[Path | None]()
    temperature = Shown[Temperature]()
    overrides = Shown[dict[str, Any]]()
    warnings = Shown[list[str]]()

    def __repr__(self) -> str:
        return f"Material({self.name!r}, temperature={self.temperature!r}, overrides={self.overrides!r})"

    def _sheet(self) -> Sheet:
        return material_sheet(behind(self))


MaterialLike = Material | str | PathLike[str] | Mapping[str, Any]


def material(
    name_or_path: str | PathLike[str] | Mapping[str, Any], temperature: float | str | None = None, **overrides: Any
) -> Material:
    """A bundled material by name, a material file, an S-N table as CSV or xlsx, or a dict of the [material] keys.

    `temperature` is in deg C, or "field" for the result's own; it may be left out where the material has only one.
    Any constant may be supplied or overridden by keyword, in MPa and mm.
    """
    if not isinstance(name_or_path, Mapping):
        return Material(load_material(name_or_path, temperature, overrides))
    keys = lower_keys(name_or_path, "[material]") | lower_keys(overrides, "[material]")
    return Material(material_of(keys if temperature is None else keys | {"temperature": temperature}, Path(), Units()))


def as_material(given: MaterialLike) -> Material:
    return given if isinstance(given, Material) else material(given)
