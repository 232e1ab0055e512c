"""A material at a temperature, with the user's overrides.

A constant may be given in several places. From the weakest to the strongest, they are: an estimate from the strength,
the top of the material file, its [[data]] table for the temperature, the criterion's own tables, and the job. The
strongest wins, and its rank is kept, so that a curve given nearer to the job can displace one of another form.
"""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import plain
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.materials.estimates import estimated
from fe_fatigue.materials.files import Layer, MaterialFile, lowered, with_table
from fe_fatigue.materials.keys import check, checked, constants_of, criterion_named, doubts, is_finite_number
from fe_fatigue.materials.sn_table import SnTable

Temperature = float | Literal["field"] | None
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
        for dataset in self.datasets:
            constants = dataset.constants(criterion.name).require(criterion.constants, self.name)
            used |= set(curve_for(criterion, constants).keys)
        unused = [key for key, value in self.overrides.items() if key not in used and value is not False]
        return [_no_effect(key, criterion) for key in unused]


def _no_effect(key: str, criterion: Criterion) -> str:
    is_knee = key in ("knee_cycles", "fatigue_strength")
    hint = " A knee needs `second_slope`, `haibach` or `fatigue_limit`." if is_knee else ""
    return (
        f"`{key}` under [material] has no effect: the criterion '{criterion.name}', its curve and the damage rule "
        f"do not use it.{hint}"
    )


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
