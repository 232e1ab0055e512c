"""Whether a result has yielded, or should have.

An elastic result past yield has too little strain for a strain criterion, and needs a notch rule. A result that was
solved with plasticity must not get one as well.
"""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.verdict import NEAR_SHORTEST
from fe_fatigue.core.constants import Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.life.temperature import weighted
from fe_fatigue.model.tensors import von_mises
from fe_fatigue.notch.case import Case

_STIFFEST = 2.2e5  # MPa: steel's and nickel's, for a material that gives none.
_MOST_ELASTIC = 0.01  # The strain by which any structural metal has yielded.
PAST_YIELD = 1.1  # Times the yield strength: an elastic stress beyond this gets a warning.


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
