"""Which strain a criterion gets.

A strain criterion needs the mechanical strain. If the file has none, Hooke's law gives it from the stress. If the file
has only a total strain, that may hold thermal expansion, which shows as a change of volume that the stress cannot
explain. The evaluator then replaces the change of volume by Hooke's.
"""

import numpy as np

from fe_fatigue.analysis.fields import Fields
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.life.evaluator import Strain
from fe_fatigue.model.tensors import hooke, trace, von_mises
from fe_fatigue.readers.physics.strains import NEGLIGIBLE, check_thermal

_SOFTEST = 3e4  # MPa: below any structural metal's Young's modulus.


def strain_source(fields: Fields, constants: Constants) -> tuple[Strain, list[str]]:
    """What the states' strain is, for a criterion that uses one; and warnings."""
    name = fields.model.name
    if not fields.having("strain"):
        if fields.yielded:
            raise InputError(
                f"{name} holds plastic strain but no strain tensor, and Hooke's law would understate the strain. "
                "Have the solver write the mechanical strain, or name its field with `strain_field`."
            )
        return "hooke", []
    states = fields.strained.states[~np.isnan(fields.strained.intensity)]
    stress, strain = states[..., :6], states[..., 6:]
    if (stiffness := _stiffness(stress, strain)) < _SOFTEST / 5:
        return "mechanical", [
            f"The strains of {name} are far too large for its stresses (a modulus of {stiffness:.3g} MPa). "
            'If they are in per cent, set `strain_unit` = "%" under [model]; otherwise check `stress_unit`.'
        ]
    if not fields.model.total_strain:
        return "mechanical", []
    hot = bool(fields.having("temperature"))
    if fields.model.conventions.strain_lacks_zz:
        return _plane_total_strain(fields, hot or _swells(stress, strain, _SOFTEST))
    thermal, certain = _holds_expansion(stress, strain, constants, hot)
    if thermal:
        return "total", [
            f"{name} has a total strain, which may hold thermal expansion. Its change of volume was replaced by "
            "Hooke's. Have the solver write the mechanical strain to avoid this."
        ]
    note = (
        f"The total strain of {name} shows no thermal expansion and was used as it is, but a restrained part can "
        "hide some. Give the material's `youngs_modulus` and `poissons_ratio`, or confirm it with `strain_field`."
    )
    return "mechanical", [] if certain else [note]


def _holds_expansion(stress: Array, strain: Array, constants: Constants, hot: bool) -> tuple[bool, bool]:
    """Whether a total strain may hold thermal expansion, and whether a "no" is certain. `hot`: it has temperatures."""
    steps = [step for step in range(stress.shape[1]) if strain[:, step].any()]
    outcomes = {check_thermal(stress[:, step], strain[:, step]).outcome for step in steps}
    cleared = outcomes == {"passed"}
    if {"youngs_modulus", "poissons_ratio"} <= constants.keys():
        expansion = trace(strain - hooke(stress, constants["youngs_modulus"], constants["poissons_ratio"])) / 3
        departs_from_hooke = np.abs(expansion).max() > NEGLIGIBLE * np.abs(strain).max()
        return hot or (departs_from_hooke and not cleared), True  # If cleared, the solver merely had other constants.
    modulus = 0.7 * constants.get("youngs_modulus", 6e4) if hot else _SOFTEST
    return "failed" in outcomes or _swells(stress, strain, modulus), cleared


def _swells(stress: Array, strain: Array, modulus: float) -> bool:
    """Whether any node changes its volume by more than its stress could, whatever Poisson's ratio."""
    return bool((np.abs(trace(strain)) > np.abs(trace(stress)) / modulus + 0.02 * np.abs(strain).max()).any())


def _plane_total_strain(fields: Fields, heated: bool) -> tuple[Strain, list[str]]:
    """Without the strain normal to the plane, the change of volume is not known."""
    cause = f"The total strain of {fields.model.name} has no zz component, so thermal expansion cannot be taken out."
    remedy = "Export the mechanical strain, and name it in `strain_field`."
    if not heated:
        return "mechanical", [f"{cause} It was used as it is. Confirm that with `strain_field`."]
    if fields.yielded:
        raise InputError(f"{cause} {remedy}")
    return "hooke", [f"{cause} Hooke's law was used in its place. {remedy}"]


def _stiffness(stress: Array, strain: Array) -> float:
    """A secant modulus that is typical of the loaded nodes."""
    size, shear = von_mises(stress), von_mises(strain)
    loaded = (size > 0.01 * size.max()) & (shear > 0)
    return 1.3 * float(np.median(size[loaded] / shear[loaded])) if loaded.any() else np.inf
