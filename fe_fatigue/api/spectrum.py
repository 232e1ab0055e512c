"""One load with no mesh: its cycles, and its life under each damage rule."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.signal import Signal, signal_of
from fe_fatigue.analysis.single_history import RuleLives, assess, slope_of
from fe_fatigue.api.front import behind
from fe_fatigue.api.material import MaterialLike, as_material
from fe_fatigue.api.printing import Printable
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import Units
from fe_fatigue.loading.load_table import read_load_table, read_record
from fe_fatigue.loading.rayleigh import rayleigh_history
from fe_fatigue.loading.record import Record
from fe_fatigue.outputs.sheets.sheet import Sheet
from fe_fatigue.outputs.sheets.spectrum_sheet import spectrum_sheet
from fe_fatigue.tables import table_of

_DEFAULT_METHOD: dict[str, Any] = {"criterion": "goodman"}
_DEFAULT_RANDOM: dict[str, Any] = {"cycles": 5000, "correlation": 0.9, "seed": 0}


class CountedLoad(Printable):
    """What `spectrum` returns: the keys of the command's JSON. Without a material, the dicts are empty."""

    def __init__(self, signal: Signal, found: RuleLives | None, material: str, file: Path | None, recipe: str) -> None:
        self._signal, self._found, self._material, self._file, self._recipe = signal, found, material, file, recipe
        lives = found or RuleLives("", math.nan, warnings=signal.warnings)
        self.unit = signal.unit
        self.criterion = lives.criterion or None
        self.fullness = lives.fullness
        self.lives = lives.lives  # In cycles, by damage rule.
        self.status = lives.status
        self.left_out = lives.left_out
        self.warnings = lives.warnings

    @property
    def cycles(self) -> list[dict[str, float]]:
        """The `range`, `mean` and `count` of each kind of cycle, the largest range first."""
        return [dict(zip(("range", "mean", "count"), row, strict=True)) for row in self._signal.cycles.tolist()]

    def __repr__(self) -> str:
        return f"CountedLoad({self._signal.name!r}, count={self._signal.count:.10g}, lives={self.lives!r})"

    def save(self, directory: str | PathLike[str]) -> None:
        """Write the plots and the table of cycles into a folder, whole or not at all."""
        from fe_fatigue.outputs.spectrum_folder import save_spectrum

        save_spectrum(self._signal, Path(directory), [self._file] if self._file else [], self._recipe)

    def _sheet(self) -> Sheet:
        return spectrum_sheet(self._signal, self._found, self._material)


def spectrum(
    history: Any = None,
    material: MaterialLike | None = None,
    criterion: str | None = None,
    *,
    damage: str | Sequence[str] | None = None,
    plasticity: str | None = None,
    strength_factor: float | None = None,
    life_factor: float | None = None,
    column: str | int | None = None,
    once: bool = False,
    stress_unit: str | None = None,
    strain_unit: str | None = None,
    max_amplitude: float | None = None,
    gate: float | str | None = None,
    rayleigh: float | None = None,
    cycles: int | None = None,
    correlation: float | None = None,
    seed: int | None = None,
) -> CountedLoad:
    """Count a load and, with a material, find its life. The keywords are the options of `fe-fatigue spectrum`.

    `history` is a sequence of values, or a table of a history or of blocks: a file, a dict of columns or a DataFrame.
    """
    random = {"cycles": cycles, "correlation": correlation, "seed": seed}
    factors = {"strength_factor": strength_factor, "life_factor": life_factor}
    method = {"criterion": criterion, "plasticity": plasticity, **factors}
    if (history is None) == (rayleigh is None):
        raise InputError("Give either a HISTORY file, or --rayleigh with the fullness of a history to generate.")
    refuse_without("a HISTORY file", history, column=column, once=once or None, strain_unit=strain_unit)
    refuse_without("--rayleigh", rayleigh, **random)
    refuse_without("--material", material, damage=damage or None, **method)
    refuse_without("--material, for its slope m", material, rayleigh=rayleigh)
    refuse_without("--max-amplitude", max_amplitude, rayleigh=rayleigh)
    alloy = None if material is None else behind(as_material(material))
    fatigue = Fatigue(**_DEFAULT_METHOD | _given(method))
    file, recipe = Path(history) if isinstance(history, str | PathLike) else None, ""
    if alloy and rayleigh is not None:
        slope = slope_of(alloy, str(fatigue.criterion))
        asked: dict[str, Any] = {"fullness": rayleigh, "slope": slope, **_DEFAULT_RANDOM, **_given(random)}
        signal = Signal(rayleigh_history(**asked), None, "", True, "The generated history")
        recipe = " ".join(f"{key}={value:.12g}" for key, value in asked.items())
    else:
        signal = signal_of(_record(file or history, column), stress_unit, not once, strain_unit)
    if max_amplitude is not None:
        signal = signal.scaled(max_amplitude, Units(stress_unit or "MPa").stress)
    if gate is not None:
        signal = signal.gated(gate)
    if alloy is None:
        return CountedLoad(signal, None, "", file, recipe)
    found = assess(signal, alloy, fatigue, [damage] if isinstance(damage, str) else damage or ())
    return CountedLoad(signal, found, alloy.label, file, recipe)


def refuse_without(what: str, given: object, **options: object) -> None:
    """Refuse an option that would have no effect."""
    for name, value in options.items():
        if value is not None and given is None:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} needs {what}. Give that too, or leave {flag} out.")


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _record(history: Any, column: str | int | None) -> Record:
    if isinstance(history, Path):
        return read_record(read_load_table(history), column)
    if isinstance(name := getattr(history, "name", None), str) and np.ndim(history) == 1:
        history = {name: history}  # A pandas Series, whose name may state a unit.
    if isinstance(history, Mapping) or hasattr(history, "columns"):
        return read_record(table_of(history), column)
    refuse_without("a table", None, column=column)
    try:
        values: Array = np.ma.filled(np.ma.asarray(history, float), np.nan)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        raise InputError("A history is one row of numbers, a file, or a dict or DataFrame of columns by their headers.")
    if len(gaps := np.flatnonzero(~np.isfinite(values))):
        raise InputError(f"The history's value at index {gaps[0]} is {values[gaps[0]]}. Fill it in, or remove it.")
    return replace(read_record(table_of({"": values}), None), source="The history")  # Checked as a file's values are.
