"""From what the user names to a material: a bundled one, a material file, an S-N table, or constants alone."""

import re
from collections.abc import Mapping
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.core.units import Units
from fe_fatigue.materials.files import MaterialFile, bundled, read_material, table_material
from fe_fatigue.materials.material_data import MaterialData
from fe_fatigue.materials.sn_table import SUFFIXES
from fe_fatigue.tables import read_text
from fe_fatigue.tables.file_names import find_file

_UNNAMED = "the job's material"


def load_material(
    name_or_path: str | PathLike[str] | None,
    temperature: float | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    units: Units | None = None,
    unnamed: str = _UNNAMED,
) -> MaterialData:
    """A material whose overrides are in a job's units. With no name, they are all that it has, and it is `unnamed`."""
    given, units = overrides or {}, units or Units()
    if name_or_path is None:
        if not given:
            raise InputError("No material is given. Under [material], give `name`, `file` or the constants themselves.")
        empty = MaterialFile(unnamed, "The job.", {None: ()}, [])
        return MaterialData(empty, None, temperature, given, units)
    path = _find(name_or_path)
    if path.suffix.casefold() in SUFFIXES and not _begins_as_material(path):
        file = table_material(path, "MPa" if units.stress == "MPa" else None)
    else:
        file = read_material(path)
    return MaterialData(file, path, temperature, given, units)


def material_of(table: Mapping[str, Any], folder: Path, units: Units, unnamed: str = _UNNAMED) -> MaterialData:
    """From the keys of a job's [material], in lower case. Paths are relative to `folder`."""
    constants = dict(table)
    name, file, temperature = (constants.pop(key, None) for key in ("name", "file", "temperature"))
    if name is not None and file is not None:
        raise InputError("[material] has both `name` and `file`. Keep one.")
    if isinstance(name, str) and is_file_name(name):
        name, file = None, name
    if file is not None:
        name = find_file(file, folder, "[material] `file`")
    if isinstance(constants.get("sn_table"), str):
        constants["sn_table"] = find_file(constants["sn_table"], folder, "[material] `sn_table`")
    return load_material(name, temperature, constants, units, unnamed)


def is_file_name(name: str) -> bool:
    """Whether a material's name is that of a material file or an S-N table."""
    return name.strip().casefold().endswith((".toml", *SUFFIXES))


def _begins_as_material(path: Path) -> bool:
    """An editor may have saved a material file as alloy.toml.txt."""
    return path.suffix.casefold() in (".txt", ".dat") and bool(re.search(r"(?im)^\s*format\s*=", read_text(path)))


def _find(name_or_path: str | PathLike[str]) -> Path:
    if not isinstance(name_or_path, str | PathLike):
        raise InputError(f"A material is a bundled material's name or a file's path, not {name_or_path!r}.")
    if isinstance(name_or_path, str):
        for name, path in bundled().items():
            if name.casefold() == name_or_path.strip().casefold():
                return path
        like_path = is_file_name(name_or_path) or "/" in name_or_path or "\\" in name_or_path
        if not like_path and not isfile(name_or_path):
            raise InputError(
                f"{unknown('material', name_or_path, bundled())} Or name a material file (.toml) or an S-N table."
            )
    return Path(name_or_path)
