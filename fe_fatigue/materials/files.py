"""Reads material files, the bundled ones too."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.core.registry import registry
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.curves import OWN
from fe_fatigue.materials.keys import checked, criterion_named, is_finite_number
from fe_fatigue.materials.sn_table import SnTable, read_sn_table, typed_table
from fe_fatigue.tables import read_toml
from fe_fatigue.tables.file_names import find_file

FORMAT = 1
LIBRARY = Path(__file__).with_name("library")


@dataclass(frozen=True)
class Layer:
    """Constants as one place gives them, in its units: shared ones, and each criterion's own."""

    where: str
    units: Units
    shared: dict[str, Any] = field(default_factory=dict)
    criteria: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def tables(self) -> list[SnTable]:
        return [given["sn_table"] for given in (self.shared, *self.criteria.values()) if "sn_table" in given]


@dataclass(frozen=True)
class MaterialFile:
    name: str
    source: str
    sets: dict[float | None, tuple[Layer, ...]]  # By rising temperature; the more specific layer comes later.
    warnings: list[str]


def bundled() -> dict[str, Path]:
    """The bundled materials' files, by name."""
    return {path.stem: path for path in sorted(LIBRARY.glob("*.toml"), key=lambda path: path.stem.casefold())}


def table_material(path: Path, unit: str | None) -> MaterialFile:
    """A material that is nothing but an S-N table. `unit` is as for `read_sn_table`."""
    layer = Layer(str(path), Units(), {"sn_table": read_sn_table(path, unit)})
    return MaterialFile(path.stem, f"The S-N table in {path.name}.", {None: (layer,)}, [])


def with_table(given: Mapping[str, Any], where: str, units: Units, folder: Path) -> dict[str, Any]:
    """The constants, with the rows or the path in `sn_table` made into a table."""
    values = lowered(given, ("sn_table",), where)
    if "sn_table" not in values:
        return values
    rows = values["sn_table"]
    if isinstance(rows, str | PathLike):
        return values | {"sn_table": read_sn_table(find_file(rows, folder, f"{where}: `sn_table`"), units.stress)}
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    example = "such as [[1e3, 560], [1e6, 86]]"
    if not isinstance(rows, list | tuple):
        raise InputError(f"{where}: `sn_table` must be a table's path, or rows of cycles and amplitude, {example}.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple) or len(row) != 2 or not all(map(is_finite_number, row)):
            raise InputError(f"{where}, `sn_table`, row {number}: is {row!r}. Give cycles and amplitude, {example}.")
    return values | {"sn_table": typed_table(rows, where, units)}


def read_material(path: Path) -> MaterialFile:
    top = lowered(read_toml(path), ("format", "name", "source", "stress_unit", "length_unit", "data"), str(path))
    version = top.pop("format", None)
    if type(version) is int and version > FORMAT:
        raise InputError(f"{path}: has format {version}, and this release reads up to {FORMAT}. Upgrade fe-fatigue.")
    if version != FORMAT or isinstance(version, bool):
        raise InputError(
            f"{path}: a material file begins with the line `format = {FORMAT}`. Write exactly that, or name another."
        )
    defaults = {"name": path.stem, "source": "", "stress_unit": "MPa", "length_unit": "mm"}
    texts = {key: top.pop(key, default) for key, default in defaults.items()}
    for key, value in texts.items():
        if not isinstance(value, str):
            raise InputError(f"{path}: `{key}` must be text in quotes, not {value!r}.")
    try:
        units = Units(texts["stress_unit"], texts["length_unit"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    warnings: list[str] = []
    data = top.pop("data", [])
    data = [data] if isinstance(data, dict) else data
    if not isinstance(data, list) or not all(isinstance(each, dict) for each in data):
        raise InputError(f"{path}: `data` must be tables, each headed [[data]].")
    stated, common = _layer(top, str(path), units, path.parent, warnings)
    if data and stated is not None:
        raise InputError(f"{path}: `temperature` stands above the [[data]] tables. Give it in each of them instead.")
    sets: dict[float | None, tuple[Layer, ...]] = {} if data else {stated: (common,)}
    for number, table in enumerate(data, 1):
        temperature, layer = _layer(table, f"{path}, [[data]] {number}", units, path.parent, warnings)
        if len(data) > 1 and (temperature is None or temperature in sets):
            raise InputError(f"{layer.where}: needs a `temperature` of its own, in deg C.")
        sets[temperature] = (common, layer)
    ordered = dict(sorted(sets.items(), key=lambda item: item[0] or 0.0))
    return MaterialFile(texts["name"], " ".join(texts["source"].split()), ordered, warnings)


def lowered(table: Mapping[str, Any], keys: tuple[str, ...], where: str) -> dict[str, Any]:
    """The table, with these keys in lower case however they were typed."""
    result = {key.casefold() if key.casefold() in keys else key: value for key, value in table.items()}
    if len(result) < len(table):
        raise InputError(f"{where}: a key is given twice, in different letter case. Keep one.")
    return result


def _layer(
    table: Mapping[str, Any], where: str, units: Units, folder: Path, warnings: list[str]
) -> tuple[float | None, Layer]:
    values = with_table(lowered(table, ("temperature", "criteria"), where), where, units, folder)
    temperature, tables = values.pop("temperature", None), values.pop("criteria", {})
    if temperature is not None and not (is_finite_number(temperature) and temperature >= -273.15):
        raise InputError(f"{where}: `temperature` must be a number, in deg C, not {temperature!r}.")
    if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
        raise InputError(f"{where}: `criteria` must hold one table a criterion, such as [criteria.walker].")
    for key, value in values.items():
        if isinstance(value, dict | list):
            raise InputError(
                f"{where}: unknown table '{key}'. A material file has [[data]] for a temperature's constants, "
                "and [criteria.NAME] or [data.criteria.NAME] for a criterion's."
            )
    layer = Layer(where, units, checked(values, where))
    for each in OWN:
        if each.name in layer.shared:
            raise InputError(f"{where}: `{each.name}` belongs to one criterion. Move it under [criteria.NAME].")
    for name, own in lowered(tables, tuple(name.casefold() for name in tables), where).items():
        here = f"{where}, criterion '{name}'"
        own = with_table(own, here, units, folder)
        if "estimate" in map(str.casefold, own):
            raise InputError(f"{here}: `estimate` holds for the whole material. Move it above the criterion's table.")
        if criterion_named(name):
            layer.criteria[name] = checked(own, here)
        else:  # Perhaps a plugin's, which may yet be loaded.
            layer.criteria[name] = own
            names = (entry.name for entry in registry().entries("criteria"))
            warnings.append(f"{where}: a table is not used. {unknown('criterion', name, names)}")
    return None if temperature is None else float(temperature), layer
