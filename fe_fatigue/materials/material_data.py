"""A material at a temperature, with the user's overrides."""

import contextlib
import re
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
from fe_fatigue.core.formatting import plain
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.materials.estimates import estimated
from fe_fatigue.materials.files import Layer, MaterialFile, bundled, lowered, read_material, table_material, with_table
from fe_fatigue.materials.keys import check, checked, constants_of, criterion_named, doubts, is_finite_number
from fe_fatigue.materials.sn_table import SUFFIXES, SnTable
from fe_fatigue.tables import read_text
from fe_fatigue.tables.file_names import find_file

Temperature = float | Literal["field"] | None
_UNNAMED = "the job's material"
_ESTIMATED = -1  # The rank of an estimated constant, below that of any given one.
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
        """In MPa and mm: the overrides, then the criterion's own table, then the shared values, then any estimate."""
        values, ranks = self._given(criterion)
        estimates = estimated(values, self._label)
        label = f"{self._label} (estimated constants)" if estimates else self._label
        return Constants(values | estimates, label, ranks | dict.fromkeys(estimates, _ESTIMATED))

    @property
    def estimated(self) -> list[str]:
        """The keys whose values are estimates."""
        return list(estimated(self._given("")[0], self._label))

    def _given(self, criterion: str) -> tuple[dict[str, Any], dict[str, int]]:
        """The values that were given, and the rank of each."""
        declared = constants_of(criterion_named(criterion))
        places = [(layer, layer.shared) for layer in self._layers]
        places += [(layer, layer.criteria.get(criterion.casefold(), {})) for layer in self._layers]
        values, ranks = {}, {}
        for rank, (layer, given) in [*enumerate(places), (OVERRIDE, (self._overrides, self._overrides.shared))]:
            for key, value in checked(given, layer.where).items():
                factor = layer.units.factor(declared[key].dimension)
                if isinstance(value, float):
                    if criterion:
                        check(declared[key], value, layer.where, factor)
                    value *= factor
                values[key], ranks[key] = value, rank
        if isinstance(table := values.get("sn_table"), SnTable):
            values["sn_table"] = table.at(self.temperature)
        return values, ranks

    def supports(self, criterion: Criterion) -> bool:
        try:
            curve_for(criterion, self.constants(criterion.name).require(criterion.constants, criterion.name))
        except InputError:
            return False
        return True


class MaterialData:
    """A material as the rest of the package sees it. `Material` is its public front. `overrides` are as given."""

    def __init__(
        self, file: MaterialFile, path: Path | None, temperature: Any, given: Mapping[str, Any], units: Units
    ) -> None:
        given = lowered(given, ("sn_table",), "[material]")
        overrides = Layer("[material]", units, checked(with_table(given, "[material]", units, Path()), "[material]"))
        layers = [*(layer for each in file.sets.values() for layer in each), overrides]
        tables = [table for layer in layers for table in layer.tables]
        self.name, self.source, self.path = file.name, file.source, path
        self.temperature = _temperature(temperature)
        self.files = list(dict.fromkeys(filter(None, (path, *(table.path for table in tables)))))
        self.overrides = overrides.shared | {key: plain(value) for key, value in given.items() if key == "sn_table"}
        self.warnings = list(dict.fromkeys([*file.warnings, *(text for table in tables for text in table.warnings)]))
        self.sets = [
            DataSet(stated, self.name if stated is None else f"{self.name} at {stated:g} C", layers, overrides)
            for stated, layers in _sets(file, overrides).items()
        ]
        if self.temperature is None and len(self.sets) == 1:
            self.temperature = self.sets[0].temperature
        elif self.temperature is not None and self.datasets[0].temperature is None and path:
            self.warnings.append(f"{self.name} states no temperature, so its constants are used as they are at any.")
        for each in self.sets:
            self.warnings += [text for text in doubts(each.constants()) if text not in self.warnings]
        self.estimated = list(dict.fromkeys(key for each in self.sets for key in each.estimated))
        if self.estimated:
            self.warnings.append(
                f"The constants of {self.name} are estimated from its tensile strength, not tested: "
                f"{', '.join(f'`{key}`' for key in self.estimated)}. A life that rests on them is a first guess."
            )

    @property
    def identity(self) -> tuple[Any, ...]:
        """Equal for two that were asked for in the same way."""
        return self.path and self.path.resolve(), self.temperature, self.overrides

    @property
    def label(self) -> str:
        """The name as every output gives it."""
        return f"{self.name} (estimated constants)" if self.estimated else self.name

    @property
    def datasets(self) -> list[DataSet]:
        """The sets in use, by rising temperature: the one asked for, the two around it, or all for "field"."""
        listed = [each.temperature for each in self.sets if each.temperature is not None]
        if self.temperature == "field" or not listed:
            return list(self.sets)
        has = f"{self.name} has data at {_degrees(listed)}"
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
        used |= {"estimate"} if self.estimated else set()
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


def _sets(file: MaterialFile, overrides: Layer) -> dict[float | None, tuple[Layer, ...]]:
    """The file's data sets. One that states no temperature becomes a set for each temperature of its S-N table."""
    sets = file.sets
    for table in (table for layer in (*sets.get(None, ()), overrides) for table in layer.tables):
        if None in sets and None not in table.curves:
            sets = dict.fromkeys(table.curves, sets[None])
    for stated, layers in sets.items():
        for table in (table for layer in (*layers, overrides) for table in layer.tables if None not in table.curves):
            if stated not in table.curves or not table.curves.keys() <= sets.keys():
                raise InputError(
                    f"{table.path}: has curves at {_degrees(table.curves)}, and {file.name} has data at "
                    f"{_degrees(sets)}. Give both at the same temperatures, or the material at none."
                )
    return sets


def _degrees(temperatures: Iterable[float | None]) -> str:
    return f"{' and '.join(f'{each:g}' for each in temperatures)} C"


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
    unnamed: str = _UNNAMED,
) -> MaterialData:
    """A material whose overrides are in a job's units. With no name, they are all that it has, and it is `unnamed`."""
    given, units = overrides or {}, units or Units()
    if name_or_path is None:
        if not given:
            raise InputError("No material is given. Under [material], give `name`, `file` or the constants themselves.")
        empty = MaterialFile(unnamed, "The job.", {None: ()}, [])
        return MaterialData(empty, None, temperature, given, units)
    path = _find(name_or_path)
    if path.suffix.casefold() in SUFFIXES and not _begins_as_material(path):
        file = table_material(path, "MPa" if units.stress == "MPa" else None)
    else:
        file = read_material(path)
    return MaterialData(file, path, temperature, given, units)


def material_of(table: Mapping[str, Any], folder: Path, units: Units, unnamed: str = _UNNAMED) -> MaterialData:
    """From the keys of a job's [material], in lower case. Paths are relative to `folder`."""
    constants = dict(table)
    name, file, temperature = (constants.pop(key, None) for key in ("name", "file", "temperature"))
    if name is not None and file is not None:
        raise InputError("[material] has both `name` and `file`. Keep one.")
    if isinstance(name, str) and is_file_name(name):
        name, file = None, name
    if file is not None:
        name = find_file(file, folder, "[material] `file`")
    if isinstance(constants.get("sn_table"), str):
        constants["sn_table"] = find_file(constants["sn_table"], folder, "[material] `sn_table`")
    return load_material(name, temperature, constants, units, unnamed)


def is_file_name(name: str) -> bool:
    """Whether a material's name is that of a material file or an S-N table."""
    return name.strip().casefold().endswith((".toml", *SUFFIXES))


def _begins_as_material(path: Path) -> bool:
    """An editor may have saved a material file as alloy.toml.txt."""
    return path.suffix.casefold() in (".txt", ".dat") and bool(re.search(r"(?im)^\s*format\s*=", read_text(path)))


def _find(name_or_path: str | PathLike[str]) -> Path:
    if not isinstance(name_or_path, str | PathLike):
        raise InputError(f"A material is a bundled material's name or a file's path, not {name_or_path!r}.")
    if isinstance(name_or_path, str):
        for name, path in bundled().items():
            if name.casefold() == name_or_path.strip().casefold():
                return path
        like_path = is_file_name(name_or_path) or "/" in name_or_path or "\\" in name_or_path
        if not like_path and not isfile(name_or_path):
            raise InputError(
                f"{unknown('material', name_or_path, bundled())} Or name a material file (.toml) or an S-N table."
            )
    return Path(name_or_path)
