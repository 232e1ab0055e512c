"""Constants for a material known only by its strength: the Uniform Material Law of Bäumel and Seeger (1990)."""

from collections.abc import Mapping
from typing import Any

from fe_fatigue.core.constants import Constant
from fe_fatigue.core.errors import InputError, unknown

GROUPS = ("steel", "aluminium", "titanium")
ESTIMATE = Constant("estimate", "steel, aluminium or titanium: estimate the missing constants from the strength")


def group_named(value: Any, where: str) -> str:
    name = str(value).strip().casefold().replace("aluminum", "aluminium")
    if name not in GROUPS:
        raise InputError(
            f"{where}: `estimate`: {unknown('group of metals', str(value), GROUPS)} "
            "The Uniform Material Law covers no other, so give the constants or fit them to tests."
        )
    return name


def estimated(given: Mapping[str, Any], material: str) -> dict[str, float]:
    """The constants that `given` lacks and its `estimate` supplies, in MPa."""
    if "estimate" not in given:
        return {}
    if "ultimate_strength" not in given:
        raise InputError(f"{material}: `estimate` works from the tensile strength. Give `ultimate_strength`.")
    strength = given["ultimate_strength"]
    if given["estimate"] == "steel":
        law = {
            "fatigue_strength_coefficient": 1.50 * strength,
            "fatigue_strength_exponent": -0.087,
            "fatigue_ductility_exponent": -0.58,
            "cyclic_strength_coefficient": 1.65 * strength,
            "cyclic_hardening_exponent": 0.15,
        }
        if "youngs_modulus" in given:  # Whatever reads e'f needs the modulus too, and asks for it.
            law["fatigue_ductility_coefficient"] = 0.59 * _psi(strength / given["youngs_modulus"], material)
    else:
        law = {
            "fatigue_strength_coefficient": 1.67 * strength,
            "fatigue_strength_exponent": -0.095,
            "fatigue_ductility_coefficient": 0.35,
            "fatigue_ductility_exponent": -0.69,
            "cyclic_strength_coefficient": 1.61 * strength,
            "cyclic_hardening_exponent": 0.11,
        }
    return {key: value for key, value in law.items() if key not in given}


def _psi(strength_over_modulus: float, material: str) -> float:
    """The law's factor for the lesser ductility of a strong steel."""
    psi = min(1.0, 1.375 - 125 * strength_over_modulus)
    if psi <= 0:
        raise InputError(
            f"{material}: `ultimate_strength` is {strength_over_modulus:.3g} of `youngs_modulus`, and the estimate for "
            "steel ends at 0.011. Check both against the stress unit."
        )
    return psi
