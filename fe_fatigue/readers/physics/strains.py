"""Whether the strain's shears were read by the right convention, and whether it holds thermal expansion.

Shears that are twice or half what they should be turn the strain away from the stress, and from the strain that the
displacements give. Thermal expansion shows as a change of volume that the mean stress is too small to cause.
"""

from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.solution import Conventions
from fe_fatigue.model.tensors import trace, von_mises
from fe_fatigue.readers.physics.laws import DISPLACEMENTS, Evidence, Strain, weights
from fe_fatigue.readers.physics.verdicts import Check, Law, listed, ruling

SHEAR, THERMAL = "shear strain", "thermal strain"
NEGLIGIBLE = 0.005  # Of the largest strain.
_LOWEST_POISSON = 0.15  # Of any structural metal or ceramic.
_SOFTEST = 1 / 2e4  # Per MPa: 1 / 2G is below this for any structural metal.
_UNEXPLAINED = 0.05  # Of the strain: more change of volume than averaging or a varying modulus accounts for.


def check_shear(evidence: Evidence, strain: Array, conventions: Conventions) -> Check:
    """`strain` is at the sample's nodes, and is finite."""
    taken, other = ("engineering", "tensor") if conventions.engineering else ("tensor", "engineering")
    rival = strain * np.repeat([1, 2 if conventions.engineering else 0.5], 3)
    if np.abs(strain[:, 3:]).max() <= NEGLIGIBLE * np.abs(strain).max():
        return Check(SHEAR, "not checked", "there is next to no shear strain")
    laws = [Law("the stress", lambda each: weights(strain) * evidence.not_parallel(each, evidence.stress))]
    laws += [Law(DISPLACEMENTS, partial(_difference, evidence, each)) for each in evidence.displacement_strains]
    found = ruling(laws, strain, rival)
    if found.for_rival:
        reason = f"{listed(found.for_rival)}, the shears are {other} strains, not {taken} strains"
        remedy = (
            "That is against the format's rule: check how the file was written."
            if conventions.shear_source == "writer"
            else f'Set `shear_strain` = "{other}" under [model].'
        )
        warning = f"The strain seems to be misread, which would make a strain criterion wrong. By {reason}. {remedy}"
        return Check(SHEAR, "failed", f"by {reason}", warning)
    if found.for_taken:
        return Check(SHEAR, "passed", f"{taken}, by {listed(found.for_taken)}")
    reason = "nothing in the file shows whether the shear strains are doubled"
    doubt = f"Tensor shears were assumed, but {reason}. Confirm or change that with `shear_strain`."
    return Check(SHEAR, "not checked", reason, doubt if conventions.shear_source == "default" else None)


def _difference(evidence: Evidence, expected: Strain, strain: Array) -> Array:
    return weights(expected.values) * evidence.deviator(expected.at(strain) - expected.values)


def check_thermal(stress: Array, strain: Array) -> Check:
    """Plastic strain keeps the volume, so a mechanical strain changes it in proportion to the mean stress alone.

    The tensors are rows of finite numbers. No material constant is needed.
    """
    mean_strain, mean_stress = trace(strain) / 3, trace(stress) / 3
    sizes = np.abs(strain).max(axis=1)
    most = _largest_mean_strain(stress, strain)
    excess = np.abs(mean_strain - np.clip(mean_strain, np.minimum(most, 0), np.maximum(most, 0)))
    if excess.sum() > _UNEXPLAINED * sizes.sum():
        return Check(THERMAL, "failed", "the strain has a change of volume that the stress cannot explain")
    # Under one stress everywhere, an expansion would pass for another Poisson's ratio.
    if np.ptp(mean_stress) > 0.1 * np.abs(stress).max():
        slope = mean_strain @ mean_stress / (mean_stress @ mean_stress)
        if np.abs(mean_strain - slope * mean_stress).max() < NEGLIGIBLE * sizes.max():
            return Check(THERMAL, "passed", "the change of volume is in proportion to the mean stress")
    return Check(THERMAL, "not checked", "only the material's elastic constants can settle it")


def _largest_mean_strain(stress: Array, strain: Array) -> Array:
    """The most that each mean stress could cause.

    That takes the lowest Poisson's ratio, and the softer of the node's own secant shear modulus and the typical one.
    """
    loaded = von_mises(stress) > 0.1 * np.abs(stress).max(axis=1).mean()
    compliance = np.where(loaded, von_mises(strain) / np.where(loaded, von_mises(stress), 1), 0)  # 1 / 2G
    typical = np.median(compliance[loaded]) if loaded.any() else _SOFTEST
    return trace(stress) / 3 * np.maximum(compliance, typical) * (1 - 2 * _LOWEST_POISSON) / (1 + _LOWEST_POISSON)
