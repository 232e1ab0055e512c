"""`fe-fatigue plugins`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, print_json, print_table, warn

_PACKAGE = Path(__file__).resolve().parents[1]


def command(
    as_json: AsJson = False,
    plugins: Plugins = None,
    paraview: Annotated[bool, typer.Option("--paraview", help="Print the path of the file for ParaView.")] = False,
) -> None:
    """List the installed readers, criteria and damage rules."""
    from fe_fatigue.core.errors import InputError
    from fe_fatigue.core.registry import Kind, registry

    if paraview:
        file = _PACKAGE / "paraview" / "fe_fatigue_paraview.py"  # In a wheel. A checkout has it among the plugins.
        file = file if file.is_file() else _PACKAGE.parent / "plugins" / "paraview" / file.name
        print_json(file) if as_json else print(file)
        return
    load_plugins(plugins)
    told = set(registry().failures.values())
    titles: dict[Kind, str] = {"readers": "reader", "criteria": "criterion", "damage_rules": "damage rule"}
    listing: dict[Kind, list[dict[str, str]]] = {kind: [] for kind in titles}
    clashes = []
    for kind, rows in listing.items():
        for entry in registry().entries(kind):
            about = entry.item.description if kind == "readers" else entry.item.formula
            suffixes = " ".join(getattr(entry.item, "suffixes", ()))
            rows.append({"name": entry.name, "origin": entry.origin, "about": f"{about} {suffixes}".strip()})
            try:
                registry().find(kind, entry.name)
            except InputError as error:
                clashes.append(str(error))
    warn(dict.fromkeys(text for text in [*registry().failures.values(), *clashes] if text not in told))
    if as_json:
        print_json(listing)
        return
    for kind, rows in listing.items():
        print_table([titles[kind], "from", ""], (list(row.values()) for row in rows))
        print()
