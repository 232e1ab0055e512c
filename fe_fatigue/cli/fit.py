"""`fe-fatigue fit`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fe_fatigue.api.printing import sheet_of
from fe_fatigue.cli.common import (
    AsJson,
    NoPictures,
    Plugins,
    load_plugins,
    parse_constants,
    print_json,
    warn,
)
from fe_fatigue.core.errors import InputError

if TYPE_CHECKING:
    from fe_fatigue.materials.fitting.fits import FittedTable


def command(
    tests: Annotated[Path, typer.Argument(metavar="TESTS.csv", help="A table of tests: CSV, TSV or xlsx.")],
    criteria: Annotated[
        list[str] | None,
        typer.Option("--criterion", metavar="NAME", help="Fit this one; may be repeated. Default: all that can be."),
    ] = None,
    curve: Annotated[str, typer.Option(metavar="SHAPE", help="power, two-term, threshold or knee.")] = "power",
    through_ratio: Annotated[
        float | None, typer.Option(metavar="R", help="Draw the curves through this ratio alone, and score them on all.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Fit only these rows; may be repeated.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A constant (MPa, mm), or all tests' ratio or temperature."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="MATERIAL.toml", help="Write a material file, and a picture beside it."),
    ] = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the fits here.")] = None,
    no_pictures: NoPictures = False,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Fit criteria to fatigue tests, and rank them."""
    from fe_fatigue.api.fit import Fits
    from fe_fatigue.core.staging import write_all
    from fe_fatigue.materials.fitting.fits import fit_table
    from fe_fatigue.outputs.files.material_file import fitted_material

    load_plugins(plugins)
    table = fit_table(tests, criteria, curve, through_ratio, parse_constants(settings), _selection(where or []))
    fits = Fits(table)
    warn(fits.warnings)
    picture = None if no_pictures else picture or (output.with_suffix(".png") if output else None)
    written = {output: fitted_material(output, table.fits, table)} if output else {}
    if picture:
        from fe_fatigue.outputs.pictures.fit_figure import pictures

        written |= pictures(picture, table.fits, table.source.name)
    write_all(dict(reversed(written.items())))  # The material last: if anything fails, it is as it was.
    if output:
        warn(_lacks_for_hooke(table))
    if as_json:
        warn(dict.fromkeys(f"{each.criterion}: {note}" for each in fits for note in each.notes))
        print_json(fits)
    else:
        print(sheet_of(fits).text(with_warnings=False))
    hint = "Add -o MATERIAL.toml to keep the fits as a material, with a picture."
    print(f"Wrote {', '.join(map(str, written))}" if written else hint, file=sys.stderr)


def _selection(texts: list[str]) -> dict[str, list[str]]:
    """From `--where COLUMN=VALUE`. A column that is named twice may hold either value."""
    selection: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where {text}: write COLUMN=VALUE, such as --where heat=A.")
        selection.setdefault(column.strip().casefold(), []).append(value.strip())
    return selection


def _lacks_for_hooke(table: "FittedTable") -> list[str]:
    lacks = [
        key for key in ("youngs_modulus", "poissons_ratio") if any(key not in each for each in table.shared.values())
    ]
    if not lacks or all(each.points.quantity == "stress" for each in table.fits):
        return []
    options = " ".join(f"--set {key}=..." for key in lacks)
    return [f"To use the strain criteria on a result that holds no strain, add {options} here, or the same to the job."]
