"""A material as one criterion and damage rule see it: plain constants, which can be changed and written to a file.

A material is made of layers, and may hold several curves of which one is in force. Here the layers are merged and the
other curves are left out, so that the constants give the same lives wherever they stand.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fe_fatigue.core import constants as shared
from fe_fatigue.core.constants import Constant
from fe_fatigue.core.units import Units
from fe_fatigue.criteria.base import Criterion, curve_for
from fe_fatigue.criteria.curves import OWN, curve_constants
from fe_fatigue.materials.files import Layer, MaterialFile, with_table
from fe_fatigue.materials.material_data import DataSet, MaterialData, Temperature

_LINES = shared.FATIGUE_STRENGTH_EXPONENT, shared.FATIGUE_STRENGTH, shared.KNEE_CYCLES, shared.SLOPE
_OF_A_CURVE = {each.name for each in (*curve_constants("stress"), *_LINES)}
_OF_ITS_TESTS = {"sd", "fatigue_limit_sd", "mean_error", "min_life", "max_life", "min_ratio", "max_ratio"}
_DISTANCE = {"critical_distance", "critical_distance_exponent"}


@dataclass(frozen=True)
class CriterionMaterial:
    name: str
    criterion: str
    temperature: Temperature
    sets: dict[float | None, dict[str, Any]]  # In MPa and mm, at each temperature that is in use.
    own: frozenset[str]  # The keys that belong in the criterion's own table.

    @classmethod
    def of(
        cls, material: MaterialData, criterion: Criterion, needs: tuple[Constant, ...], with_curve: bool
    ) -> "CriterionMaterial":
        """`needs` are those of the criterion and the rule. One that is missing is given its default."""
        sets, own = {}, {each.name for each in (*OWN, *criterion.constants) if each not in shared.SHARED}
        for dataset in material.datasets:
            values, general = _in_force(dataset, criterion, needs, with_curve), dataset.constants()
            own |= {key for key, value in values.items() if general.get(key) != value}
            sets[dataset.temperature] = values
        return cls(material.name, criterion.name, material.temperature, sets, frozenset(own - _DISTANCE))

    def changed(self, values: Mapping[str, Any]) -> "CriterionMaterial":
        """With these values at every temperature. None removes a key."""
        merged = {stated: {**old, **values} for stated, old in self.sets.items()}
        sets = {stated: {key: v for key, v in each.items() if v is not None} for stated, each in merged.items()}
        return replace(self, sets=sets)

    def is_like(self, other: "CriterionMaterial") -> bool:
        return (self.criterion, self.temperature, self.sets) == (other.criterion, other.temperature, other.sets)

    def tables(self, stated: float | None) -> tuple[dict[str, Any], dict[str, Any]]:
        """At one temperature: the constants that any criterion may use, and the criterion's own."""
        values = self.sets[stated]
        own = {key: value for key, value in values.items() if key in self.own}
        return {key: value for key, value in values.items() if key not in own}, own

    @property
    def data(self) -> MaterialData:
        sets = {stated: self._layers(stated) for stated in self.sets}
        return MaterialData(MaterialFile(self.name, "", sets, []), None, self.temperature, {}, Units())

    @property
    def datasets(self) -> list[DataSet]:
        """Those of `data`, without the time that its checks take."""
        return [DataSet(stated, self.name, self._layers(stated), Layer("", Units())) for stated in self.sets]

    def _layers(self, stated: float | None) -> tuple[Layer, ...]:
        general, own = (with_table(each, self.name, Units(), Path()) for each in self.tables(stated))
        return (Layer(self.name, Units(), general, {self.criterion.casefold(): own}),)


def _in_force(dataset: DataSet, criterion: Criterion, needs: tuple[Constant, ...], with_curve: bool) -> dict[str, Any]:
    given = dataset.constants(criterion.name)
    complete = given.require(needs, f"The criterion '{criterion.name}'") if with_curve else given
    used = {each.name for each in needs} | set(curve_for(criterion, complete).keys if with_curve else ())
    dropped = (_OF_A_CURVE - used) | set(dataset.estimated) | (set() if with_curve else _OF_ITS_TESTS)
    return {key: value for key, value in given.items() if key not in dropped}
