"""Which strain a criterion gets, and whether the result has yielded.

A strain criterion needs the mechanical strain. If the file has none, Hooke's law gives it from the stress. If the file
has only a total strain, that may hold thermal expansion, which shows as a change of volume that the stress cannot
explain. The evaluator then replaces the change of volume by Hooke's.
"""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.verdict import NEAR_SHORTEST
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.life.evaluator import Strain
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.life.temperature import weighted
from fe_fatigue.model.tensors import hooke, trace, von_mises
from fe_fatigue.notch.case import Case
from fe_fatigue.readers.physics.strains import NEGLIGIBLE, check_thermal

_SOFTEST = 3e4  # MPa: below any structural metal's Young's modulus.
_STIFFEST = 2.2e5  # MPa: steel's and nickel's, for a material that gives none.
_MOST_ELASTIC = 0.01  # The strain by which any structural metal has yielded.
PAST_YIELD = 1.1  # Times the yield strength: an elastic stress beyond this gets a warning.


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


def _has_yielded(fields: Fields, modulus: float) -> bool:
    """A result has yielded if it says so, or if its strain is well beyond any that its stress makes elastically."""
    if fields.having("plastic_strain") or fields.having("strain") != fields.load.steps:
        return fields.yielded
    states = fields.strained.states[~np.isnan(fields.strained.intensity)]
    elastic = 1.5 * von_mises(states[..., :6]) / modulus
    return bool((von_mises(states[..., 6:]) > 1.2 * elastic + 0.05 * elastic.max()).any())


def yield_strength(constants: Constants) -> float:
    """The one given; or the cyclic curve's 0.2% proof stress; or else a stress that it cannot well exceed."""
    if "yield_strength" in constants:
        return constants["yield_strength"]
    if {"cyclic_strength_coefficient", "cyclic_hardening_exponent"} <= constants.keys():
        return constants["cyclic_strength_coefficient"] * 0.002 ** constants["cyclic_hardening_exponent"]
    return constants.get("ultimate_strength", _MOST_ELASTIC * constants.get("youngs_modulus", np.inf))


def about_yielding(fields: Fields, case: Case, lives: Lives) -> Iterator[str]:
    """An elastic solution past yield has too little strain, so a strain criterion gives it too long a life."""
    evaluator = case.evaluators[0]
    if not evaluator.method.criterion.uses_strain or evaluator.rule:
        return
    nodes = np.flatnonzero(np.isfinite(lives.life) & (lives.life <= NEAR_SHORTEST * np.nanmin(lives.life)))
    strengths = np.array([[yield_strength(each.method.constants)] for each in case.evaluators])
    ratios = lives.peak[nodes] / weighted(strengths, case.shares(nodes))
    if ratios.max(initial=0) < PAST_YIELD:
        return
    node, units = nodes[ratios.argmax()], fields.model.units
    if not _has_yielded(fields, evaluator.method.constants.get("youngs_modulus", _STIFFEST)):
        yield (
            f"The stress at node {fields.model.node_ids[node]} reaches {lives.peak[node] / units.factor('stress'):.4g} "
            f"{units.stress}, at least {ratios.max():.2g} times the yield strength, and the result shows no plastic "
            f"strain. '{evaluator.method.criterion.name}' then sees too little strain, and the life may be far too "
            "long. Set `plasticity` = 'neuber' under [fatigue], or solve the model with plasticity."
        )


def refuse_second_correction(fields: Fields, plasticity: str, modulus: float) -> None:
    if _has_yielded(fields, modulus):
        raise InputError(
            f"{fields.model.name} already holds plastic strain, and `plasticity` = '{plasticity}' is for elastic "
            "results: it would correct twice. Set it to 'none', or solve the model elastically."
        )
