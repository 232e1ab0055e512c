"""Units. Inside the package everything is MPa, mm and deg C."""

from dataclasses import dataclass
from typing import Literal

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import choose

_PSI = 6.894757293168361e-3
STRESS = {"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI}
# What a table's header may call each, in lower case.
STRESS_SPELLINGS = {name.casefold(): name for name in STRESS} | {"гпа": "GPa"}
STRESS_SPELLINGS |= dict.fromkeys(("n/mm2", "n/mm^2", "мпа"), "MPa")
LENGTH = {"mm": 1.0, "m": 1e3, "cm": 10.0, "in": 25.4}
TEMPERATURE = {"C": (0.0, 1.0), "K": (273.15, 1.0), "F": (32.0, 5 / 9)}  # The reading at 0 deg C, and the step.

Dimension = Literal["", "stress", "length", "stress-intensity"]


@dataclass(frozen=True)
class Units:
    """The units of a file or a job. `temperature` is that of a result file's temperature field alone."""

    stress: str = "MPa"
    length: str = "mm"
    temperature: str = "C"

    def __post_init__(self) -> None:
        for key, known in (("stress", STRESS), ("length", LENGTH), ("temperature", TEMPERATURE)):
            object.__setattr__(self, key, choose(f"{key}_unit", getattr(self, key), known))

    def factor(self, dimension: Dimension) -> float:
        """Multiply by this to go from these units to MPa and mm."""
        stress, length = STRESS[self.stress], LENGTH[self.length]
        return {"": 1.0, "stress": stress, "length": length, "stress-intensity": stress * length**0.5}[dimension]

    def celsius(self, values: Array) -> Array:
        zero, step = TEMPERATURE[self.temperature]
        return (values - zero) * step
