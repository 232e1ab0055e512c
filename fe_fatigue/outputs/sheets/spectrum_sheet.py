"""One load's largest cycles, and its life under each damage rule."""

import math

from fe_fatigue.analysis.signal import Signal
from fe_fatigue.analysis.single_history import RuleLives
from fe_fatigue.core.formatting import life_text
from fe_fatigue.outputs.sheets.sheet import Sheet, Table

_SHOWN = 10


def spectrum_sheet(signal: Signal, found: RuleLives | None, material: str) -> Sheet:
    size = f"Points: {len(signal.values):,}" if signal.counts is None else f"Blocks: {len(signal.counts):,}"
    title = f"{signal.name}\n{size}. Cycles in {'each repeat' if signal.repeats else 'one pass'}: {signal.count:,.10g}."
    if found is None:
        return Sheet(title, _cycles(signal), signal.warnings)
    left_out = [f"'{rule}' is left out. {why}" for rule, why in found.left_out.items()]
    return Sheet(title, [*_cycles(signal), *_lives(signal, found, material)], [*found.warnings, *left_out])


def _cycles(signal: Signal) -> list[str | Table]:
    unit, more = f", {signal.unit}" * bool(signal.unit), len(signal.cycles) - _SHOWN
    rows = [[f"{size:.6g}", f"{mean:.6g}", f"{count:.10g}"] for size, mean, count in signal.cycles[:_SHOWN].tolist()]
    table = Table([f"Range{unit}", f"Mean{unit}", "Count"], rows)
    return [table, f"and {more:,} more rows, which --json and -o give" * (more > 0)] if rows else []


def _lives(signal: Signal, found: RuleLives, material: str) -> list[str | Table]:
    fullness = "" if math.isnan(found.fullness) else f" Fullness: {found.fullness:.4f}."
    gauge = " The stress is the strain times Young's modulus." * bool(signal.strain)
    rows = [
        [rule, life_text(life), life_text(life / (signal.count or 1)), " ".join(found.status[rule])]
        for rule, life in found.lives.items()
    ]
    header = ["Damage rule", "Life, cycles", "Repeats" if signal.repeats else "Passes", "Status"]
    return [f"{material}, {found.criterion} criterion.{gauge}{fullness}", Table(header, rows)]
