"""Which constants exist, and what values they may take."""

import math
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from fe_fatigue.core.constants import NEGATIVE, POSITIVE, SHARED, Constant
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import Criterion
from fe_fatigue.criteria.curves import SN_TABLE, curve_constants
from fe_fatigue.materials.estimates import ESTIMATE, group_named
from fe_fatigue.materials.sn_table import SnTable

_BESIDE = ("name", "file", "temperature")  # The keys that stand among the constants.


def _declarations() -> list[Constant]:
    users = [*registry().entries("criteria"), *registry().entries("damage_rules")]
    return [*SHARED, ESTIMATE, *curve_constants("strain"), *(each for user in users for each in user.item.constants)]


def known_constants() -> dict[str, Constant]:
    """Every key that a material may give. Where several criteria declare one, the first stands for them."""
    known: dict[str, Constant] = {}
    for each in _declarations():
        known.setdefault(each.name, each)
    return known


def criterion_named(name: str) -> Criterion | None:
    return next((each.item for each in registry().entries("criteria") if each.name.casefold() == name.casefold()), None)


def constants_of(criterion: Criterion | None) -> dict[str, Constant]:
    """Every key, with the bounds and dimension that it has for this criterion."""
    own = (*curve_constants(criterion.quantity), *criterion.constants) if criterion else ()
    return known_constants() | {each.name: each for each in own}


def checked(values: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The values under their keys' proper spelling. Each must suit some criterion or rule that declares its key."""
    declarations, result = _declarations(), {}
    for key, value in values.items():
        matches = [each for each in declarations if each.name == key]
        matches = matches or [each for each in declarations if each.name.casefold() == key.strip().casefold()]
        if not matches:
            names = {*(each.name for each in declarations), *_BESIDE} - {key.casefold()}
            near = get_close_matches(key.casefold(), names, n=1)
            hint = f"Did you mean '{near[0]}'? " if near else ""
            raise InputError(
                f"{where}: unknown material constant '{key}'. {hint}"
                "`fe-fatigue materials --keys` lists them all; a plugin's are known once it is loaded."
            )
        constant = next((each for each in matches if not _fault(each, value)), matches[-1])
        if constant.name in result:
            raise InputError(f"{where}: `{constant.name}` is given twice. Keep one.")
        result[constant.name] = _typed(constant, value, where)
    return result


def _typed(constant: Constant, value: Any, where: str) -> Any:
    if constant is ESTIMATE:
        return group_named(value, where)
    if constant is SN_TABLE:
        if not isinstance(value, SnTable):
            raise InputError(f"{where}: `sn_table` is a curve already, and cannot be given here. Leave it out.")
        return value
    check(constant, value, where)
    return bool(value) if isinstance(constant.default, bool) else float(value)


def check(constant: Constant, value: Any, where: str, factor: float = 1.0) -> None:
    """Refuse a value that is of the wrong type, or out of bounds once `factor` has made it MPa and mm."""
    if fault := _fault(constant, value, factor):
        raise InputError(f"{where}: `{constant.name}` ({constant.meaning}) must be {fault}, not {value!r}.")


def is_finite_number(value: Any) -> bool:
    return (
        isinstance(value, int | float | np.integer | np.floating)
        and not isinstance(value, bool)
        and bool(-1e308 < value < 1e308)
    )


def _fault(constant: Constant, value: Any, factor: float | None = None) -> str | None:
    """What the value should be, if it is not that. `factor` leads to MPa and mm, and is None in unknown units."""
    if isinstance(constant.default, bool):
        return None if isinstance(value, bool | np.bool_) else "true or false"
    if not is_finite_number(value):
        return "a finite number, without quotes or a unit"
    low, high = constant.bounds
    if factor is None and constant.dimension:  # In unknown units only the sign can be judged.
        low, high = (min(low, POSITIVE[0]) if low >= 0 else -math.inf), math.inf
    if low <= value * (factor or 1.0) <= high:
        return None
    if constant.bounds in (POSITIVE, NEGATIVE):
        return "positive" if constant.bounds == POSITIVE else "negative"
    return f"from {constant.bounds[0] / (factor or 1.0):g} to {constant.bounds[1] / (factor or 1.0):g}"


def doubts(constants: Mapping[str, Any]) -> list[str]:
    """Warnings for constants that look as if they were typed in another unit."""
    usual = {"youngs_modulus": (1e3, 1.3e6), "ultimate_strength": (5.0, 1e4), "yield_strength": (5.0, 1e4)}
    usual |= {"fatigue_strength_coefficient": (10.0, 1e5), "fatigue_strength": (2.0, 1e4)}
    found = [
        f"`{key}` comes to {constants[key]:g} MPa, which no structural metal has. Check it against `stress_unit`."
        for key, (low, high) in usual.items()
        if not low <= constants.get(key, low) <= high
    ]
    if "sn_table" in constants and not 5.0 <= (top := constants["sn_table"][0][1]) <= 2e4:
        found.append(f"`sn_table` begins at {top:g} MPa, unlike any structural metal's curve. Check its stress unit.")
    if constants.get("fatigue_ductility_coefficient", 0.0) > 10:
        found.append("`fatigue_ductility_coefficient` is above 10 and looks like per cent. Give strains as fractions.")
    return found
