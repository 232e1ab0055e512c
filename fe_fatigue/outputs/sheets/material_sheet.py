"""A material's constants, and the criteria that it can serve."""

import textwrap
from collections.abc import Iterable
from typing import Any

from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import curve_for
from fe_fatigue.materials import DataSet, MaterialData
from fe_fatigue.outputs.sheets.sheet import Sheet, Table


def described(dataset: DataSet) -> dict[str, Any]:
    """The shared constants, and for each criterion that can run, its curve and what it has besides."""
    shared, criteria = dataset.constants(), {}
    for entry in registry().entries("criteria"):
        if dataset.supports(entry.item):
            constants = dataset.constants(entry.name)
            own = {key: value for key, value in constants.items() if shared.get(key) != value}
            curve = curve_for(entry.item, constants.require(entry.item.constants, entry.name))
            criteria[entry.name] = {"curve": curve.formula, "constants": own}
    return {"temperature": dataset.temperature, "constants": shared, "criteria": criteria}


def material_sheet(material: MaterialData) -> Sheet:
    file = f"\nFile: {material.path}" if material.path else ""
    parts: list[str | Table] = [textwrap.fill(material.source, 100) + file]
    for data in map(described, material.sets):
        at = "No temperature is stated" if data["temperature"] is None else f"At {data['temperature']:g} C"
        constants = [
            [key, _typed(value) + "  (estimated)" * (key in material.estimated)]
            for key, value in data["constants"].items()
        ]
        criteria = [[name, own["curve"], _pairs(own["constants"].items())] for name, own in data["criteria"].items()]
        parts += [f"{at}. Stresses are MPa, and lengths mm.", Table(["constant", "value"], constants)]
        parts.append(Table(["criterion", "curve", "its own constants"], criteria))
    return Sheet(material.name + _used_at(material), parts, material.warnings)


def _used_at(material: MaterialData) -> str:
    if material.temperature is None:
        return ""
    return " at each node's temperature" if material.temperature == "field" else f" at {material.temperature:g} C"


def _pairs(items: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(f"{key} = {_typed(value)}" for key, value in items)


def _typed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_typed, value))}]"
    return format(value, "g") if isinstance(value, float) else str(value).lower()
