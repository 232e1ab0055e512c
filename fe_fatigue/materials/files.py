"""Reads material files, the bundled ones too."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.core.registry import registry
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.curves import OWN
from fe_fatigue.materials.keys import checked, criterion_named, is_finite_number
from fe_fatigue.tables import read_toml

FORMAT = 1
LIBRARY = Path(__file__).with_name("library")


@dataclass(frozen=True)
class Layer:
    """Constants as one place gives them, in its units: shared ones, and each criterion's own."""

    where: str
    units: Units
    shared: dict[str, Any] = field(default_factory=dict)
    criteria: dict[str, dict[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class MaterialFile:
    name: str
    source: str
    sets: dict[float | None, tuple[Layer, ...]]  # By rising temperature; the more specific layer comes later.
    warnings: list[str]


def bundled() -> dict[str, Path]:
    """The bundled materials' files, by name."""
    return {path.stem: path for path in sorted(LIBRARY.glob("*.toml"), key=lambda path: path.stem.casefold())}


def read_material(path: Path) -> MaterialFile:
    top = _lowered(read_toml(path), ("format", "name", "source", "stress_unit", "length_unit", "data"), str(path))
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
    stated, common = _layer(top, str(path), units, warnings)
    if data and stated is not None:
        raise InputError(f"{path}: `temperature` stands above the [[data]] tables. Give it in each of them instead.")
    sets: dict[float | None, tuple[Layer, ...]] = {} if data else {stated: (common,)}
    for number, table in enumerate(data, 1):
        temperature, layer = _layer(table, f"{path}, [[data]] {number}", units, warnings)
        if len(data) > 1 and (temperature is None or temperature in sets):
            raise InputError(f"{layer.where}: needs a `temperature` of its own, in deg C.")
        sets[temperature] = (common, layer)
    ordered = dict(sorted(sets.items(), key=lambda item: item[0] or 0.0))
    return MaterialFile(texts["name"], " ".join(texts["source"].split()), ordered, warnings)


def _lowered(table: Mapping[str, Any], keys: tuple[str, ...], where: str) -> dict[str, Any]:
    """The table, with these keys in lower case however they were typed."""
    result = {key.casefold() if key.casefold() in keys else key: value for key, value in table.items()}
    if len(result) < len(table):
        raise InputError(f"{where}: a key is given twice, in different letter case. Keep one.")
    return result


def _layer(table: Mapping[str, Any], where: str, units: Units, warnings: list[str]) -> tuple[float | None, Layer]:
    values = _lowered(table, ("temperature", "criteria"), where)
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
    for name, own in _lowered(tables, tuple(name.casefold() for name in tables), where).items():
        if criterion_named(name):
            layer.criteria[name] = checked(own, f"{where}, criterion '{name}'")
        else:  # Perhaps a plugin's, which may yet be loaded.
            layer.criteria[name] = own
            names = (entry.name for entry in registry().entries("criteria"))
            warnings.append(f"{where}: a table is not used. {unknown('criterion', name, names)}")
    return None if temperature is None else float(temperature), layer
