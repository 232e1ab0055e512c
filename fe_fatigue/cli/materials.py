"""`fe-fatigue materials`."""

from typing import Annotated, Any

import typer

from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, print_json, print_table, show, warn

_UNITS = {"": "", "stress": "MPa", "length": "mm", "stress-intensity": "MPa mm^0.5"}


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A bundled material, or a file.")] = None,
    keys: Annotated[bool, typer.Option("--keys", help="List every constant that a material may give.")] = False,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """List the bundled materials, or show one material's constants."""
    from fe_fatigue.api.material import material
    from fe_fatigue.materials import bundled, known_constants

    load_plugins(plugins)
    if keys:
        header = ["key", "unit", "meaning"]
        rows = [[key, _UNITS[each.dimension], each.meaning] for key, each in known_constants().items()]
        print_json([dict(zip(header, row, strict=True)) for row in rows]) if as_json else print_table(header, rows)
    elif as_json:
        print_json(_described(name) if name else [_described(each) for each in bundled()])
    elif name:
        show(material(name), as_json=False)
    else:
        print_table(["material", "deg C", "criteria"], (_row(_described(each)) for each in bundled()))
        print("\nThe constants are from papers and are not design allowables. `fe-fatigue materials NAME` shows them.")


def _described(name: str) -> dict[str, Any]:
    from fe_fatigue.materials import load_material
    from fe_fatigue.outputs.sheets.material_sheet import described

    found = load_material(name)
    warn(found.warnings)
    about = {"name": found.name, "source": found.source, "file": found.path, "estimated": found.estimated}
    return about | {"data": list(map(described, found.sets))}


def _row(material: dict[str, Any]) -> list[str]:
    temperatures = ", ".join(f"{each['temperature']:g}" for each in material["data"] if each["temperature"] is not None)
    criteria = dict.fromkeys(name for each in material["data"] for name in each["criteria"])
    return [material["name"], temperatures or "-", ", ".join(criteria)]
