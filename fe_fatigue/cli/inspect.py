"""`fe-fatigue inspect`: what a result file holds, or a job to start from."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, print_document, print_json, print_table, warn
from fe_fatigue.core.errors import InputError


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def command(
    files: Annotated[list[Path], typer.Argument(metavar="RESULT...", help="A result file, or several on one mesh.")],
    as_json: AsJson = False,
    job: Annotated[bool, typer.Option("--job", help="Print a job file to start from.")] = False,
    results: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="A table to join to the mesh.")] = None,
    stress_field: Annotated[str | None, _option("NAME", "The field that holds the stress tensor.")] = None,
    tensor_order: Annotated[str | None, _option("ORDER", "Of its components, such as xx,yy,zz,xy,xz,yz.")] = None,
    element_set: Annotated[str | None, _option("NAME", "Keep only these elements.")] = None,
    stress_unit: Annotated[str | None, _option("UNIT", "The result's unit of stress, if it is not MPa.")] = None,
    length_unit: Annotated[str | None, _option("UNIT", "The result's unit of length, if it is not mm.")] = None,
    axes: Annotated[str | None, _option("AXES", "The tensors' axes: global, or deck for its orientations.")] = None,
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
        print_document(
            _job(found, model, {"stress_unit": options.units.stress, "length_unit": options.units.length} | proposed)
        )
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
    print_table(
        ("field", "per", "components", "holds", "in steps"),
        (
            (
                each["name"],
                each["location"],
                each["components"],
                each["role"],
                f"{len(each['steps'])} of {len(found['steps'])}",
            )
            for each in found["fields"]
        ),
    )
    if found["checks"]:
        print()
        print_table(("check", "outcome", "why"), (each.values() for each in found["checks"]))


def _paths(files: list[Path]) -> list[str] | str:
    """Absolute, so that the job may be saved anywhere."""
    names = [file.absolute().as_posix() for file in files]
    return names[0] if len(names) == 1 else names


def _job(found: dict[str, Any], model: dict[str, Any], units: dict[str, str]) -> str:
    peaks = {each["step"]: each["peak"]["von_mises"] for each in found["steps"] if each["peak"]}
    if not any(peaks.values()):
        raise InputError(f"{found['file']}: its stress is zero or missing everywhere. Give a loaded solution.")
    step = max(reversed(peaks), key=peaks.__getitem__)
    size = f"  # the model is {(found['bounds'][1] - found['bounds'][0]).max():.4g} across" if found["bounds"] else ""
    remarks = {"stress_unit": f"  # check: the peak von Mises stress is {peaks[step]:.4g}", "length_unit": size}
    lines = [
        "format = 1\n\n[model]",
        *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in model.items() if value),
        *(
            ["# The file's header gives its units as " + ", ".join(found["stated_units"].values())]
            if found["stated_units"]
            else []
        ),
        *(f'{key} = "{unit}"{remarks.get(key, "")}' for key, unit in units.items()),
        *(
            [f"# element_set = {json.dumps(next(iter(found['element_sets'])))}  # to assess one body"]
            if len(found["element_sets"]) > 1 and not model["element_set"]
            else []
        ),
        '\n[material]\n# name = "TC11"  # `fe-fatigue materials` lists them; or file = "alloy.toml"',
        "# temperature = 650  # deg C, where the material has several",
        f"\n[loading]\nsteps = [{step}]  # the most stressed, of {len(found['steps'])}",
        "ratio = 0.0  # the cycle runs between that step and ratio times it",
        '\n[fatigue]\n# criterion = "swt"  # `fe-fatigue plugins` lists them',
        '\n# [notch]\n# method = "line"\n# critical_distance = 0.2',
    ]
    return "\n".join(lines)
