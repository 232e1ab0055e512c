"""From a pair of tensor states to one cycle of normal stress and strain.

On a plane, the cycle's ends are the normal components of the two tensors. Under von Mises (Manson-McKnight), its
amplitude is the von Mises value of half their difference. Its mean is that of their average, signed by the trace.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.loading.plasticity import NotchRule
from fe_fatigue.loading.principal import normal_components
from fe_fatigue.model import tensors

NO_STRAIN = np.empty(0)


class Ends(NamedTuple):
    """The two ends of cycles, in no particular order. The strains and the shears are empty where none are used.

    With a shear, the "ends" are the extremes of the normal stress and strain during the cycle of shear.
    """

    first_stress: Array
    second_stress: Array
    first_strain: Array = NO_STRAIN
    second_strain: Array = NO_STRAIN
    shear_stress: Array = NO_STRAIN  # The amplitude.
    shear_strain: Array = NO_STRAIN  # The amplitude, of engineering shear.


def on_planes(pairs: Array, normals: Array, rule: NotchRule | None) -> Ends:
    """(n, planes) cycles between pairs of states (n, 2, 6 or 12)."""
    stress = normal_components(pairs, normals, 0)
    extra: Array | float = 0.0
    if rule:
        stress, extra = rule.follow(stress)
    if pairs.shape[-1] == 6:
        return Ends(stress[..., 0], stress[..., 1])
    strain = normal_components(pairs, normals, 6) + extra
    return Ends(stress[..., 0], stress[..., 1], strain[..., 0], strain[..., 1])


def von_mises(first: Array, second: Array, elasticity: tuple[float, float]) -> Ends:
    """Manson-McKnight cycles between states (..., 6 or 12), the higher end first."""
    half, middle = (first - second) / 2, (first + second) / 2
    amplitude, size = tensors.von_mises(half[..., :6]), tensors.von_mises(middle[..., :6])
    mean = np.where(tensors.trace(middle) < -1e-6 * size, -size, size)  # A trace lost in rounding is zero: tension.
    if first.shape[-1] == 6:
        return Ends(mean + amplitude, mean - amplitude)
    strain_amplitude = amplitude / elasticity[0] + _plastic(half, elasticity, half[..., :6])
    mean_strain = mean / elasticity[0] + _plastic(middle, elasticity, None)
    return Ends(mean + amplitude, mean - amplitude, mean_strain + strain_amplitude, mean_strain - strain_amplitude)


def _plastic(state: Array, elasticity: tuple[float, float], along: Array | None) -> Array:
    """The equivalent of the strain beyond Hooke's, signed as it lies `along` a stress, or else by its largest part."""
    plastic = state[..., 6:] - tensors.hooke(state[..., :6], *elasticity)
    matrix = tensors.to_matrix(plastic - tensors.trace(plastic)[..., None] / 3 * tensors.IDENTITY)
    size = tensors.von_mises(plastic) / 1.5
    if along is None:
        return np.where(np.linalg.det(matrix) < -1e-6 * size**3, -size, size)
    return np.where((matrix * tensors.to_matrix(along)).sum(axis=(-1, -2)) < 0, -size, size)


def corrected(ends: Ends, rule: NotchRule) -> Ends:
    """Single elastic cycles after the notch rule."""
    stress, extra = rule.follow(np.stack(ends[:2], axis=-1))
    if not ends.first_strain.size:
        return Ends(stress[..., 0], stress[..., 1])
    return Ends(stress[..., 0], stress[..., 1], ends.first_strain + extra[..., 0], ends.second_strain + extra[..., 1])
