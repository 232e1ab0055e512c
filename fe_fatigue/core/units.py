"""Units. Inside the package everything is MPa, mm and deg C."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import choose

_PSI, _KGF = 6.894757293168361e-3, 9.80665
STRESS = {"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI, "Msi": 1e6 * _PSI}
STRESS |= {"kgf/mm2": _KGF, "kgf/cm2": _KGF / 100, "psf": _PSI / 144, "dyn/cm2": 1e-7}
LENGTH = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "in": 25.4, "ft": 304.8}
STRAIN = {"1": 1.0, "%": 1e-2, "mm/m": 1e-3, "microstrain": 1e-6}
TEMPERATURE = {"C": (0.0, 1.0), "K": (273.15, 1.0), "F": (32.0, 5 / 9)}  # The reading at 0 deg C, and the step.

Kind = Literal["stress", "length", "strain", "temperature"]
_KNOWN: dict[Kind, Collection[str]] = {"stress": STRESS, "length": LENGTH, "strain": STRAIN, "temperature": TEMPERATURE}
_SQUARED = r" ?(?:(?:\^|\*\*)?2|Â?²|[?\ufffd])"  # The last are what a wrong encoding makes of a superscript.
_DEGREES = r"(?:[°º˚]|deg\.?|degrees) ?"
# The other ways in which people and programs write each unit, as patterns for any letter case.
SPELLINGS = {
    "MPa": rf"N ?/ ?mm{_SQUARED}(?: ?\(MPa\))?|МПа",
    "Pa": rf"N ?/ ?m{_SQUARED}(?: ?\(Pa\))?|Па",
    "kPa": rf"kN ?/ ?m{_SQUARED}|кПа",
    "GPa": rf"kN ?/ ?mm{_SQUARED}|ГПа",
    "psi": rf"lbf? ?/ ?in{_SQUARED}",
    "ksi": rf"kips? ?/ ?in{_SQUARED}|kpsi",
    "kgf/mm2": rf"kgf ?/ ?mm{_SQUARED}",
    "kgf/cm2": rf"kgf ?/ ?cm{_SQUARED}",
    "mm": r"millimet(?:re|er)s?|мм",
    "m": r"met(?:re|er)s?|м",
    "cm": r"centimet(?:re|er)s?|см",
    "um": r"[µμ]m|microns?",
    "in": r"inch(?:es)?",
    "ft": r"foot|feet",
    "1": r"mm/mm|m/m|in/in|мм/мм",
    "%": r"percent|pct",
    "mm/m": r"‰|millistrain|mε",
    "microstrain": r"[µμu](?:m/m|in/in|ε|e|st|strain)|microstrains|мкм/м",
    "C": rf"{_DEGREES}[CС]|℃|(?:{_DEGREES})?celsius",
    "K": rf"{_DEGREES}K|(?:{_DEGREES})?kelvin",
    "F": rf"{_DEGREES}F|℉|(?:{_DEGREES})?fahrenheit",
}

Dimension = Literal["", "stress", "length", "stress-intensity"]


def unit_named(kind: Kind, text: str | None) -> str | None:
    """The unit of that kind which the text spells, if any."""
    plain = "".join(str(text).split())
    for name in _KNOWN[kind]:
        if re.fullmatch(f"{name}|{SPELLINGS.get(name, name)}", plain, re.IGNORECASE):
            return name
    return None


def known_unit(kind: Kind, text: str) -> str:
    """As `unit_named`, but a text that spells none is refused."""
    return unit_named(kind, text) or choose(f"{kind}_unit", text, _KNOWN[kind])


@dataclass(frozen=True)
class Units:
    """The units of a file or a job. `temperature` is that of a result file's temperature field alone."""

    stress: str = "MPa"
    length: str = "mm"
    temperature: str = "C"

    def __post_init__(self) -> None:
        for kind in ("stress", "length", "temperature"):
            object.__setattr__(self, kind, known_unit(kind, getattr(self, kind)))

    def factor(self, dimension: Dimension) -> float:
        """Multiply by this to go from these units to MPa and mm."""
        stress, length = STRESS[self.stress], LENGTH[self.length]
        return {"": 1.0, "stress": stress, "length": length, "stress-intensity": stress * length**0.5}[dimension]

    def celsius(self, values: Array) -> Array:
        zero, step = TEMPERATURE[self.temperature]
        return (values - zero) * step
