"""`fe-fatigue spectrum`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from fe_fatigue.api.printing import sheet_of
from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, parse_constants, print_json, warn
from fe_fatigue.core.errors import InputError

_OF_A_MATERIAL = ("criterion", "fullness", "lives", "status", "left_out")


def command(
    history: Annotated[Path | None, typer.Argument(metavar="HISTORY", help="A history, or blocks with counts.")] = None,
    column: Annotated[str | None, Option(metavar="NAME", help="The load's header, or its number from 1.")] = None,
    once: Annotated[bool, Option("--once", help="Count one pass, leaving half cycles. Default: it repeats.")] = False,
    max_amplitude: Annotated[float | None, Option(metavar="S", help="Scale the largest amplitude to S.")] = None,
    stress_unit: Annotated[str | None, Option(metavar="UNIT", help="Such as ksi, in and out. Default: MPa.")] = None,
    strain_unit: Annotated[str | None, Option(metavar="UNIT", help="Of a gauge: 1, % or microstrain.")] = None,
    gate: Annotated[str | None, Option(metavar="RANGE", help="Drop smaller cycles. 5% is of the largest.")] = None,
    material: Annotated[str | None, Option(metavar="NAME", help="A bundled one, a file or an S-N table.")] = None,
    temperature: Annotated[float | None, Option(metavar="T", help="The material's temperature, in deg C.")] = None,
    settings: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A material constant.")] = None,
    criterion: Annotated[str | None, Option(metavar="NAME", help="It allows for the mean. Default: goodman.")] = None,
    plasticity: Annotated[str | None, Option(metavar="RULE", help="For an elastic stress: neuber, glinka.")] = None,
    damage: Annotated[list[str] | None, Option(metavar="RULE", help="May be repeated. Default: every rule.")] = None,
    strength_factor: Annotated[float | None, Option(metavar="F", help="Multiplies the curve's strength.")] = None,
    life_factor: Annotated[float | None, Option(metavar="F", help="Divides every life.")] = None,
    rayleigh: Annotated[float | None, Option(metavar="V", help="Generate a history of this fullness.")] = None,
    cycles: Annotated[int | None, Option(metavar="N", help="How many to generate. Default: 5000.")] = None,
    correlation: Annotated[float | None, Option(metavar="R", help="Of generated cycles. Default: 0.9.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Of the generated history. Default: 0.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write plots and tables.")] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Assess one load history or table of blocks, with no mesh.

    It counts the cycles and, with --material, gives the life under each damage rule.
    """
    from fe_fatigue.api.material import Material
    from fe_fatigue.api.spectrum import refuse_without, spectrum
    from fe_fatigue.core.units import Units
    from fe_fatigue.materials import load_material

    refuse_without("--material", material or settings or None, temperature=temperature)
    load_plugins(plugins)
    units, overrides = Units(stress_unit or "MPa"), parse_constants(settings)
    temperature = overrides.pop("temperature", temperature)
    alloy = Material(load_material(material, temperature, overrides, units)) if material or settings else None
    try:
        found = spectrum(
            history,
            alloy,
            criterion,
            damage=damage,
            plasticity=plasticity,
            strength_factor=strength_factor,
            life_factor=life_factor,
            column=column,
            once=once,
            stress_unit=stress_unit,
            strain_unit=strain_unit,
            max_amplitude=max_amplitude,
            gate=gate,
            rayleigh=rayleigh,
            cycles=cycles,
            correlation=correlation,
            seed=seed,
        )
    except InputError as error:
        raise InputError(_without_job(str(error))) from None
    if output:
        found.save(output)
    sheet = sheet_of(found)
    warn(map(_without_job, sheet.warnings))
    if as_json:
        keys = ("unit", "cycles", *(_OF_A_MATERIAL if alloy else ()), "warnings")
        print_json({key: getattr(found, key) for key in keys})
    else:
        print(sheet.text(with_warnings=False))
    if output:
        print(f"Wrote the plots and tables to {output}", file=sys.stderr)


def _without_job(message: str) -> str:
    return message.replace("under [material] in the job", "with --set KEY=VALUE").removeprefix("[fatigue]: ")
