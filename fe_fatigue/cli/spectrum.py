"""`fe-fatigue spectrum`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from fe_fatigue.cli.common import AsJson, Plugins, load_plugins, parse_constants, print_json, print_table, warn
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import life_text

if TYPE_CHECKING:
    from fe_fatigue.analysis.signal import Signal
    from fe_fatigue.analysis.single_history import Lives

_SHOWN = 10
_RANDOM: dict[str, Any] = {"cycles": 5000, "correlation": 0.9, "seed": 0}


def command(
    history: Annotated[Path | None, typer.Argument(metavar="HISTORY", help="A history, or blocks with counts.")] = None,
    column: Annotated[str | None, Option(metavar="NAME", help="The load's header, or its number from 1.")] = None,
    once: Annotated[bool, Option("--once", help="Count one pass, leaving half cycles. Default: it repeats.")] = False,
    max_amplitude: Annotated[float | None, Option(metavar="S", help="Scale the largest cycle to this.")] = None,
    stress_unit: Annotated[str | None, Option(metavar="UNIT", help="Of input and output. Default: MPa.")] = None,
    strain_unit: Annotated[str | None, Option(metavar="UNIT", help="Of a gauge: 1, % or microstrain.")] = None,
    gate: Annotated[str | None, Option(metavar="RANGE", help="Drop smaller cycles. 5% is of the largest.")] = None,
    material: Annotated[str | None, Option(metavar="NAME", help="A bundled one, a file or an S-N table.")] = None,
    temperature: Annotated[float | None, Option(metavar="T", help="In deg C.")] = None,
    settings: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A material constant.")] = None,
    criterion: Annotated[str | None, Option(metavar="NAME", help="Default: goodman.")] = None,
    plasticity: Annotated[str | None, Option(metavar="RULE", help="For an elastic stress: neuber, glinka.")] = None,
    damage: Annotated[list[str] | None, Option(metavar="RULE", help="May be repeated. Default: every rule.")] = None,
    strength_factor: Annotated[float | None, Option(metavar="F", help="Multiplies the curve's strength.")] = None,
    life_factor: Annotated[float | None, Option(metavar="F", help="Divides every life.")] = None,
    rayleigh: Annotated[float | None, Option(metavar="V", help="Generate a history of this fullness.")] = None,
    cycles: Annotated[int | None, Option(metavar="N", help="To generate. Default: 5000.")] = None,
    correlation: Annotated[float | None, Option(metavar="R", help="Of generated cycles. Default: 0.9.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Of the generated history. Default: 0.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write plots and tables.")] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Count one load history or take a table of blocks, and give its life under each damage rule."""
    from fe_fatigue.analysis.fatigue_settings import Fatigue
    from fe_fatigue.analysis.signal import Signal, read_signal
    from fe_fatigue.analysis.single_history import assess, slope_of
    from fe_fatigue.core.units import Units
    from fe_fatigue.loading.rayleigh import rayleigh_history
    from fe_fatigue.materials import load_material

    random = {"cycles": cycles, "correlation": correlation, "seed": seed}
    if (history is None) == (rayleigh is None):
        raise InputError("Give either a HISTORY file, or --rayleigh with the fullness of a history to generate.")
    _needs("a HISTORY file", history, column=column, once=once or None, strain_unit=strain_unit)
    _needs("--rayleigh", rayleigh, **random)
    _needs("--material", material or settings, criterion=criterion, damage=damage or None, temperature=temperature)
    method = {"plasticity": plasticity, "strength_factor": strength_factor, "life_factor": life_factor}
    _needs("--material", material or settings, **method)
    _needs("--material, for its slope m", material or settings, rayleigh=rayleigh)
    _needs("--max-amplitude", max_amplitude, rayleigh=rayleigh)
    load_plugins(plugins)
    units, criterion, recipe = Units(stress_unit or "MPa"), criterion or "goodman", ""
    overrides = parse_constants(settings)
    temperature = overrides.pop("temperature", temperature)
    alloy = load_material(material, temperature, overrides, units) if material or settings else None
    if history:
        signal = read_signal(history, column, stress_unit, not once, strain_unit)
    else:
        assert alloy and rayleigh is not None
        asked = {"fullness": rayleigh, "slope": slope_of(alloy, criterion)}
        asked |= {key: _RANDOM[key] if value is None else value for key, value in random.items()}
        signal = Signal(rayleigh_history(**asked), None, "", True, "The generated history")  # type: ignore[arg-type]
        recipe = " ".join(f"{key}={value:.12g}" for key, value in asked.items())
    if max_amplitude is not None:
        signal = signal.scaled(max_amplitude, units.stress)
    if gate is not None:
        signal = signal.gated(gate)
    try:
        fatigue = Fatigue(criterion=criterion, **{key: value for key, value in method.items() if value is not None})
        found = assess(signal, alloy, fatigue, damage or ()) if alloy else None
    except InputError as error:
        raise InputError(_without_job(str(error))) from None
    if output:
        from fe_fatigue.outputs.spectrum_folder import save_spectrum

        save_spectrum(signal, output, [history] if history else [], recipe)
    if found:
        warn([*found.warnings, *(f"'{rule}' is left out. {_without_job(why)}" for rule, why in found.left_out.items())])
    else:
        warn(signal.warnings)
    if as_json:
        counted = [dict(zip(("range", "mean", "count"), row, strict=True)) for row in signal.cycles.tolist()]
        print_json({"unit": signal.unit, "cycles": counted} | (vars(found) if found else {"warnings": signal.warnings}))
    else:
        _show_cycles(signal)
        if found and alloy:
            _show_lives(signal, found, alloy.label)
    if output:
        print(f"Wrote the plots and tables to {output}", file=sys.stderr)


def _needs(what: str, given: object, **options: object) -> None:
    """Refuse an option that would have no effect."""
    for name, value in options.items():
        if value is not None and (given is None or given == []):
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} needs {what}. Give that too, or leave {flag} out.")


def _without_job(message: str) -> str:
    return message.replace("under [material] in the job", "with --set KEY=VALUE").removeprefix("[fatigue]: ")


def _show_cycles(signal: "Signal") -> None:
    size = f"Points: {len(signal.values):,}" if signal.counts is None else f"Blocks: {len(signal.counts):,}"
    cycles, unit = signal.cycles.tolist(), f", {signal.unit}" * bool(signal.unit)
    print(signal.name)
    print(f"{size}. Cycles in {'each repeat' if signal.repeats else 'one pass'}: {signal.count:,.10g}.")
    if cycles:
        print()
        rows = ([f"{size:.6g}", f"{mean:.6g}", f"{count:.10g}"] for size, mean, count in cycles[:_SHOWN])
        print_table([f"Range{unit}", f"Mean{unit}", "Count"], rows)
    if len(cycles) > _SHOWN:
        print(f"and {len(cycles) - _SHOWN:,} more rows, which --json and -o give")


def _show_lives(signal: "Signal", found: "Lives", material: str) -> None:
    fullness = "" if math.isnan(found.fullness) else f" Fullness: {found.fullness:.4f}."
    gauge = " The stress is the strain times Young's modulus." * bool(signal.strain)
    print(f"\n{material}, {found.criterion} criterion.{gauge}{fullness}\n")
    rows = (
        [rule, life_text(life), life_text(life / (signal.count or 1)), " ".join(found.status[rule])]
        for rule, life in found.lives.items()
    )
    print_table(["Damage rule", "Life, cycles", "Repeats" if signal.repeats else "Passes", "Status"], rows)
