"""The keywords of `read`, which are the [model] keys of a job."""

import re
from dataclasses import dataclass, fields
from typing import Any

from fe_fatigue.core.errors import InputError, choose, unknown
from fe_fatigue.core.units import STRAIN, Units, known_unit
from fe_fatigue.readers.names import component


@dataclass(frozen=True)
class Options:
    stress_unit: str = "MPa"
    length_unit: str = "mm"
    temperature_unit: str = "C"
    strain_unit: str | None = None
    stress_field: str | None = None
    strain_field: str | None = None
    temperature_field: str | None = None
    tensor_order: Any = None
    shear_strain: str | None = None
    element_set: str | None = None
    results: Any = None
    axes: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        known = [each.name for each in fields(cls)]
        for key, value in given.items():
            if key not in known:
                raise InputError(unknown("[model] key", key, known))
            if key not in ("tensor_order", "results") and not isinstance(value, str | None):
                raise InputError(f"`{key}` is {value!r}, but must be a name. Put it in quotes.")
        options = cls(**{key: value for key, value in given.items() if value is not None})
        # Each of these refuses a bad value, which is better done before the file is read.
        _ = options.units, options.order, options.shear, options.tensor_axes, options.strain_factor(None)
        return options

    @property
    def units(self) -> Units:
        return Units(self.stress_unit, self.length_unit, self.temperature_unit)

    def strain_factor(self, stated: str | None) -> float:
        """From stored strains to plain ratios. A unit that the file states comes first."""
        return STRAIN[known_unit("strain", stated or self.strain_unit or "1")]

    @property
    def shear(self) -> str | None:
        return (
            None if self.shear_strain is None else choose("shear_strain", self.shear_strain, ("tensor", "engineering"))
        )

    @property
    def tensor_axes(self) -> str | None:
        return None if self.axes is None else choose("axes", self.axes, ("global", "deck"))

    @property
    def order(self) -> tuple[str, ...] | None:
        if (given := self.tensor_order) is None:
            return None
        words = given if isinstance(given, list | tuple) else re.split(r"[\s,;]+", str(given).strip())
        order = tuple(component(str(word)) or "" for word in words)
        if not all(order) or len(set(order)) < len(order):
            raise InputError(
                f'`tensor_order` is {given!r}. Name each stored component once, such as "xx,yy,zz,xy,xz,yz".'
            )
        return order
