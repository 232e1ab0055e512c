"""Which strain a criterion gets, and whether a notch rule may be applied."""

import numpy as np

from fe_fatigue.analysis.fields import Fields
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.life.evaluator import Strain
from fe_fatigue.model.tensors import trace, von_mises

_SOFTEST = 3e4  # MPa: below any structural metal's Young's modulus.


def strain_source(fields: Fields, constants: Constants) -> tuple[Strain, list[str]]:
    """For a criterion that uses strain; with warnings."""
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
    hot, elastic = bool(fields.having("temperature")), {"youngs_modulus", "poissons_ratio"} <= constants.keys()
    modulus = 0.7 * constants.get("youngs_modulus", 6e4) if hot else _SOFTEST
    swollen = np.abs(trace(strain)) > np.abs(trace(stress)) / modulus + 0.02 * np.abs(strain).max()
    if swollen.any() or (hot and elastic):
        return "total", [
            f"{name} has a total strain, which may hold thermal expansion. Its change of volume was replaced by "
            "Hooke's. Have the solver write the mechanical strain to avoid this."
        ]
    note = f"The strain of {name} shows no thermal expansion and was used as it is. Confirm that with `strain_field`."
    return "mechanical", [note] * hot


def _stiffness(stress: Array, strain: Array) -> float:
    """A secant modulus that is typical of the loaded nodes."""
    size, shear = von_mises(stress), von_mises(strain)
    loaded = (size > 0.01 * size.max()) & (shear > 0)
    return 1.3 * float(np.median(size[loaded] / shear[loaded])) if loaded.any() else np.inf


def refuse_second_correction(fields: Fields, plasticity: str, modulus: float) -> None:
    """A result has yielded if it says so, or if its strain is well beyond any that its stress makes elastically."""
    yielded = fields.yielded
    if not fields.having("plastic_strain") and fields.having("strain") == fields.load.steps:
        states = fields.strained.states[~np.isnan(fields.strained.intensity)]
        elastic = 1.5 * von_mises(states[..., :6]) / modulus
        yielded = bool((von_mises(states[..., 6:]) > 1.2 * elastic + 0.05 * elastic.max()).any())
    if yielded:
        raise InputError(
            f"{fields.model.name} already holds plastic strain, and `plasticity` = '{plasticity}' is for elastic "
            "results: it would correct twice. Set it to 'none', or solve the model elastically."
        )
