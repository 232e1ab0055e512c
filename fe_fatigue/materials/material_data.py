"""A material at a temperature, with the user's overrides."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any, Literal

from fe_fatigue.core.constants import (
    FATIGUE_DUCTILITY_COEFFICIENT,
    FATIGUE_DUCTILITY_EXPONENT,
    FATIGUE_STRENGTH,
    FATIGUE_STRENGTH_COEFFICIENT,
    FATIGUE_STRENGTH_EXPONENT,
    KNEE_CYCLES,
    OVERRIDE,
    SHARED,
    SLOPE,
    Constant,
    Constants,
)
from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.materials.files import Layer, MaterialFile, bundled, read_material
from fe_fatigue.materials.keys import check, checked, constants_of, criterion_named, doubts, is_finite_number

Temperature = float | Literal["field"] | None
_CURVE_KEYS = (
    FATIGUE_STRENGTH_COEFFICIENT,
    FATIGUE_STRENGTH_EXPONENT,
    FATIGUE_DUCTILITY_COEFFICIENT,
    FATIGUE_DUCTILITY_EXPONENT,
    FATIGUE_STRENGTH,
    KNEE_CYCLES,
    SLOPE,
)


@dataclass(frozen=True)
class DataSet:
    """A material's constants at one temperature, which is None where the source states none."""

    temperature: float | None
    _label: str
    _layers: tuple[Layer, ...]
    _overrides: Layer

    def constants(self, criterion: str = "") -> Constants:
        """In MPa and mm: the overrides, then the criterion's own table, then the shared values."""
        declared = constants_of(criterion_named(criterion))
        places = [(layer, layer.shared) for layer in self._layers]
        places += [(layer, layer.criteria.get(criterion.casefold(), {})) for layer in self._layers]
        values, ranks = {}, {}
        for rank, (layer, given) in [*enumerate(places), (OVERRIDE, (self._overrides, self._overrides.shared))]:
            for key, value in checked(given, layer.where).items():
                factor = layer.units.factor(declared[key].dimension)
                if criterion:
                    check(declared[key], value, layer.where, factor)
                values[key], ranks[key] = value if isinstance(value, bool) else value * factor, rank
        return Constants(values, self._label, ranks)

    def supports(self, criterion: Criterion) -> bool:
        try:
            curve_for(criterion, self.constants(criterion.name).require(criterion.constants, criterion.name))
        except InputError:
            return False
        return True


class MaterialData:
    """A material as the rest of the package sees it. `Material` is its public front. `overrides` are as given."""

    def __init__(self, file: MaterialFile, path: Path | None, temperature: Any, overrides: Layer) -> None:
        self.name, self.source, self.path = file.name, file.source, path
        self.temperature = _temperature(temperature)
        self.overrides = dict(overrides.shared)
        self.warnings = list(file.warnings)
        self.sets = [
            DataSet(stated, self.name if stated is None else f"{self.name} at {stated:g} C", layers, overrides)
            for stated, layers in file.sets.items()
        ]
        if self.temperature is None and len(self.sets) == 1:
            self.temperature = self.sets[0].temperature
        elif self.temperature is not None and self.datasets[0].temperature is None and path:
            self.warnings.append(f"{self.name} states no temperature, so its constants are used as they are at any.")
        for each in self.sets:
            self.warnings += [text for text in doubts(each.constants()) if text not in self.warnings]

    @property
    def datasets(self) -> list[DataSet]:
        """The sets in use, by rising temperature: the one asked for, the two around it, or all for "field"."""
        listed = [each.temperature for each in self.sets if each.temperature is not None]
        if self.temperature == "field" or not listed:
            return list(self.sets)
        has = f"{self.name} has data at {' and '.join(f'{each:g}' for each in listed)} C"
        if self.temperature is None:
            raise InputError(f'{has}. Give `temperature`, in deg C, or "field" to take it from the result.')
        wanted = float(self.temperature)
        below = [index for index, each in enumerate(listed) if each <= wanted + 1e-6]
        above = [index for index, each in enumerate(listed) if each >= wanted - 1e-6]
        if not below or not above:
            celsius = wanted - 273.15
            kelvin = listed[0] - 10 <= celsius <= listed[-1] + 10
            hint = f" It looks like kelvin: {wanted:g} K is {celsius:.0f} C." if kelvin else ""
            raise InputError(
                f"`temperature` = {wanted:g} is outside the data: {has}, and is not extrapolated.{hint} "
                "Give a temperature that the data cover, in deg C, or a material file for yours."
            )
        return self.sets[below[-1] : above[0] + 1]

    def unused(self, criterion: Criterion, others: Iterable[Constant] = ()) -> list[str]:
        """Warnings for overrides of criteria, curves and rules that neither this criterion nor `others` reads."""
        used = {each.name for each in (*criterion.constants, *others)}
        used |= {each.name for each in SHARED if each not in _CURVE_KEYS}
        for each in self.datasets:
            used |= set(
                curve_for(criterion, each.constants(criterion.name).require(criterion.constants, self.name)).keys
            )
        return [
            f"`{key}` under [material] has no effect: the criterion '{criterion.name}', its curve and the damage rule "
            "do not use it."
            + (
                " A knee needs `second_slope`, `haibach` or `fatigue_limit`."
                if key in ("knee_cycles", "fatigue_strength")
                else ""
            )
            for key, value in self.overrides.items()
            if key not in used and value is not False
        ]


def _temperature(value: Any) -> Temperature:
    if isinstance(value, str):
        if value.strip().casefold() == "field":
            return "field"
        with contextlib.suppress(ValueError):
            value = float(value)
    if value is not None and not (is_finite_number(value) and value >= -273.15):
        raise InputError(f'`temperature` must be a number, in deg C, or "field", not {value!r}.')
    return None if value is None else float(value)


def load_material(
    name_or_path: str | PathLike[str] | None,
    temperature: float | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    units: Units | None = None,
) -> MaterialData:
    """A material whose overrides are in a job's units. With no name, they are all that it has."""
    given = Layer("[material]", units or Units(), checked(overrides or {}, "[material]"))
    if name_or_path is None:
        if not given.shared:
            raise InputError("No material is given. Under [material], give `name`, `file` or the constants themselves.")
        return MaterialData(MaterialFile("the job's material", "The job.", {None: ()}, []), None, temperature, given)
    path = _find(name_or_path)
    return MaterialData(read_material(path), path, temperature, given)


def _find(name_or_path: str | PathLike[str]) -> Path:
    if not isinstance(name_or_path, str | PathLike):
        raise InputError(f"A material is a bundled material's name or a file's path, not {name_or_path!r}.")
    if isinstance(name_or_path, str):
        for name, path in bundled().items():
            if name.casefold() == name_or_path.strip().casefold():
                return path
        if not any(sign in name_or_path.casefold() for sign in (".toml", "/", "\\")) and not isfile(name_or_path):
            raise InputError(f"{unknown('material', name_or_path, bundled())} Or name a material file (.toml).")
    return Path(name_or_path)
