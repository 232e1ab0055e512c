"""`fe-fatigue materials`."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, print_json, print_table, warn

if TYPE_CHECKING:
    from fe_fatigue.materials import DataSet

_UNITS = {"": "", "stress": "MPa", "length": "mm", "stress-intensity": "MPa mm^0.5"}


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A bundled material, or a file.")] = None,
    keys: Annotated[bool, typer.Option("--keys", help="List every constant that a material may give.")] = False,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """List the bundled materials, or show one material's constants."""
    from fe_fatigue.materials import bundled, known_constants

    load_plugins(plugins)
    if keys:
        header = ["key", "unit", "meaning"]
        rows = [[key, _UNITS[each.dimension], each.meaning] for key, each in known_constants().items()]
        print_json([dict(zip(header, row, strict=True)) for row in rows]) if as_json else print_table(header, rows)
    elif as_json:
        print_json(_described(name) if name else [_described(each) for each in bundled()])
    elif name:
        _show(_described(name))
    else:
        print_table(["material", "deg C", "criteria"], (_row(_described(each)) for each in bundled()))
        print("\nThe constants are from papers and are not design allowables. `fe-fatigue materials NAME` shows them.")


def _described(name: str) -> dict[str, Any]:
    from fe_fatigue.materials import load_material

    found = load_material(name)
    warn(found.warnings)
    about = {"name": found.name, "source": found.source, "file": found.path, "estimated": found.estimated}
    return about | {"data": list(map(_data, found.sets))}


def _data(dataset: "DataSet") -> dict[str, Any]:
    """The shared constants, and for each criterion that can run, its curve and what it has besides."""
    from fe_fatigue.core.registry import registry
    from fe_fatigue.criteria.base import curve_for

    shared, criteria = dataset.constants(), {}
    for entry in registry().entries("criteria"):
        if dataset.supports(entry.item):
            constants = dataset.constants(entry.name)
            own = {key: value for key, value in constants.items() if shared.get(key) != value}
            curve = curve_for(entry.item, constants.require(entry.item.constants, entry.name))
            criteria[entry.name] = {"curve": curve.formula, "constants": own}
    return {"temperature": dataset.temperature, "constants": shared, "criteria": criteria}


def _row(material: dict[str, Any]) -> list[str]:
    temperatures = ", ".join(f"{each['temperature']:g}" for each in material["data"] if each["temperature"] is not None)
    criteria = dict.fromkeys(name for each in material["data"] for name in each["criteria"])
    return [material["name"], temperatures or "-", ", ".join(criteria)]


def _show(material: dict[str, Any]) -> None:
    print(material["name"], textwrap.fill(material["source"], 100), f"File: {material['file']}", sep="\n")
    for data in material["data"]:
        at = "No temperature is stated" if data["temperature"] is None else f"At {data['temperature']:g} C"
        print(f"\n{at}. Stresses are MPa, and lengths mm.")
        for key, value in data["constants"].items():
            print(f"  {_pair(key, value)}{'  (estimated)' * (key in material['estimated'])}")
        for name, own in data["criteria"].items():
            print(f"  {name}: {own['curve']}")
            if own["constants"]:
                print(f"      {', '.join(_pair(*item) for item in own['constants'].items())}")


def _pair(key: str, value: Any) -> str:
    return f"{key} = {_typed(value)}"


def _typed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_typed, value))}]"
    return format(value, "g") if isinstance(value, float) else str(value).lower()
