"""`fe-fatigue inspect`: what a result file holds, or a job to start from."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fe_fatigue.cli.common import (
    AsJson,
    LengthUnit,
    Plugins,
    StressField,
    StressUnit,
    load_plugins,
    option,
    print_document,
    print_json,
    print_table,
    warn,
)
from fe_fatigue.cli.starter_job import starter_job
from fe_fatigue.core.errors import InputError


def command(
    files: Annotated[list[Path], typer.Argument(metavar="RESULT...", help="A result file, or several on one mesh.")],
    as_json: AsJson = False,
    job: Annotated[bool, typer.Option("--job", help="Print a job file to start from.")] = False,
    results: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="A table to join to the mesh.")] = None,
    stress_field: StressField = None,
    tensor_order: Annotated[str | None, option("ORDER", "Of its components, such as xx,yy,zz,xy,xz,yz.")] = None,
    element_set: Annotated[str | None, option("NAME", "Keep only these elements.")] = None,
    stress_unit: StressUnit = None,
    length_unit: LengthUnit = None,
    axes: Annotated[str | None, option("AXES", "The tensors' axes: global, or deck for its orientations.")] = None,
    plugin: Plugins = None,
) -> None:
    """Show what a result file holds, and check its physics.

    It lists the cells, steps, fields, sets and peak stress.
    """
    from fe_fatigue.readers.inspection import summary
    from fe_fatigue.readers.options import Options

    if job and as_json:
        raise InputError("--job prints TOML, and --json prints JSON. Give one of them.")
    load_plugins(plugin)
    keys: dict[str, Any] = {
        "stress_field": stress_field,
        "tensor_order": tensor_order,
        "element_set": element_set,
        "axes": axes,
    }
    units = {key: unit for key, unit in (("stress_unit", stress_unit), ("length_unit", length_unit)) if unit}
    options = Options.checked(**keys, **units, results=results or None)
    found = summary(files, options, given=units)
    if job and found["ambiguous"]:
        raise InputError(found["warnings"][0].replace("`stress_field`", "--stress-field"))
    if job:
        model = {"file": _paths(files), "results": _paths(results or []), **keys}
        proposed = {key: unit for key, unit in found["stated_units"].items() if key not in units}
        taken = {"stress_unit": options.units.stress, "length_unit": options.units.length}
        print_document(starter_job(found, model, taken | proposed))
    elif as_json:
        print_json(found)
    else:
        _print(found)
    warn(found["warnings"])


def _print(found: dict[str, Any]) -> None:
    def counted(counts: dict[str, int]) -> str:
        return ", ".join(f"{name} ({count:,})" for name, count in counts.items()) or "none"

    print(f"{found['file']}: {found['format']}, {found['nodes']:,} nodes")
    print(f"cells: {counted(found['cells'])}")
    if found["stated_units"]:
        print("units in the header:", ", ".join(found["stated_units"].values()))
    if found["bounds"]:
        spans = zip("xyz", *found["bounds"], strict=False)
        print("bounds:", ", ".join(f"{axis} {low:.6g} to {high:.6g}" for axis, low, high in spans))
    print(f"node sets: {counted(found['node_sets'])}\nelement sets: {counted(found['element_sets'])}\n")
    keys = ("von_mises", "von_mises_node", "spread", "max_principal", "max_principal_node", "nodes_without_stress")
    print_table(
        ("step", "time", "von Mises", "at node", "spread", "max principal", "at node", "no stress", "label"),
        ([each["step"], each["time"], *map((each["peak"] or {}).get, keys), each["label"]] for each in found["steps"]),
    )
    print()
    steps = len(found["steps"])
    fields = [
        [each["name"], each["location"], each["components"], each["role"], f"{len(each['steps'])} of {steps}"]
        for each in found["fields"]
    ]
    print_table(("field", "per", "components", "holds", "in steps"), fields)
    if found["checks"]:
        print()
        print_table(("check", "outcome", "why"), (each.values() for each in found["checks"]))


def _paths(files: list[Path]) -> list[str] | str:
    """Absolute, so that the job may be saved anywhere."""
    names = [file.absolute().as_posix() for file in files]
    return names[0] if len(names) == 1 else names
