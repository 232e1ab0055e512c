"""The laws that one step of a result must obey, as residuals over a sample. None needs a material constant.

- Kinematic: the deviator of the stress is parallel to that of the strain which the displacements give.
- Plane: a plane or axisymmetric model has no shear across its plane.
- Static: the outer faces have no shear traction, and the divergence of the stress is zero.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.model.tensors import from_matrix, to_matrix
from fe_fatigue.readers.physics.sample import Sample
from fe_fatigue.readers.physics.verdicts import Law, rms

NO_GEOMETRY = "there are no solid or plane cells in the tensors' axes"

DISPLACEMENTS, SURFACES = "the displacements", "the free surfaces"
# The share of the sample that may lie at supports. It is large, since half the sample is the most stressed cells.
_SUPPORTED = 0.4


class Strain(NamedTuple):
    """A strain, at the nodes, the corners or the centres of the sample."""

    at: Callable[[Array], Array]  # Carries values from the sample's nodes to where this strain is.
    values: Array


class Evidence:
    """One step's fields. `stress`, and the tensors that a law takes, have a row for each of the sample's nodes."""

    def __init__(self, sample: Sample, stress: Array, displacement: Array | None, comparable: bool) -> None:
        """`comparable` says that the tensors are in the axes of the mesh, as far as the file tells."""
        self.sample, self.stress, self.displacement = sample, stress, displacement
        self.normal = sample.plane_normal if comparable else None
        self.has_geometry = self.normal is not None
        self.weights = weights(stress)
        # Projects on to a plane model's plane. For a solid, whose normal is zero, it changes nothing.
        self._in_plane = np.eye(3) if self.normal is None else np.eye(3) - np.outer(self.normal, self.normal)

    def deviator(self, tensors: Array) -> Array:
        """The part of each tensor that changes shape, as rows of nine. A plane model's normal component is left out.

        Thermal expansion, Poisson's ratio and a hoop strain do not touch it. In an isotropic elastic material, the
        deviators of stress and strain are parallel.
        """
        matrices, in_plane, normal = to_matrix(tensors), self._in_plane, np.eye(3) - self._in_plane
        mean = np.trace(in_plane @ matrices, axis1=1, axis2=2) / np.trace(in_plane)
        return (matrices - normal @ matrices @ normal - mean[:, None, None] * in_plane).reshape(-1, 9)

    def not_parallel(self, tensors: Array, others: Array) -> Array:
        """The part of each tensor's deviator that is not parallel to the other's."""
        deviator, direction = self.deviator(tensors), unit(self.deviator(others))
        along = (deviator * direction).sum(axis=1, keepdims=True)
        return (deviator - along * direction) * direction.any(axis=1, keepdims=True)

    def misalignment(self, stress: Array, strain: Strain) -> Array:
        """The part of the stress's deviator that is not parallel to the strain's, relative to the stress's size."""
        return weights(strain.at(self.stress)) * self.not_parallel(strain.at(stress), strain.values)

    @cached_property
    def displacement_strains(self) -> list[Strain]:
        """At the corners and at the centres, or none.

        Each has its own errors: some elements have a false shear at their corners, and a centre shows nothing of the
        bending around it. A fault must show at both.
        """
        if self.displacement is None or not self.has_geometry:
            return []
        sample = self.sample
        places = (sample.at_corners, sample.corner_gradient), (sample.at_centres, sample.centre_gradient)
        strains = [self._best_strain(at, gradient(self.displacement) @ self._in_plane) for at, gradient in places]
        return strains if self.deviator(strains[0].values).any() else []

    def _best_strain(self, at: Callable[[Array], Array], gradient: Array) -> Strain:
        """The small strain, unless one that allows for large rotations fits the stress better."""
        transposed = gradient.transpose(0, 2, 1)
        # The term of second order: none, that in the deformed axes, and that in the undeformed axes (Green's).
        second_order = 0, transposed @ gradient, gradient @ transposed
        strains = [Strain(at, from_matrix(gradient + transposed + term) / 2) for term in second_order]
        return min(strains, key=lambda strain: rms(self.misalignment(self.stress, strain)))

    @property
    def kinematic_laws(self) -> list[Law]:
        """Stress follows strain, and strain follows displacement."""
        return [Law(DISPLACEMENTS, partial(self.misalignment, strain=each)) for each in self.displacement_strains]

    @property
    def plane_laws(self) -> list[Law]:
        """A plane or axisymmetric model has no shear across its plane."""
        if self.normal is None or not self.normal.any():
            return []
        return [Law("the model's plane", lambda each: self.weights * (to_matrix(each) @ self.normal @ self._in_plane))]

    @property
    def static_laws(self) -> list[Law]:
        """These need only the mesh. Supports and body forces break them in places, so they are the weaker evidence.

        They say nothing of a uniform stress, which is in equilibrium however it is read and may load every face.
        """
        if not self.has_geometry or np.ptp(self.stress, axis=0).max() < 0.01 * np.abs(self.stress).max():
            return []
        return [Law(SURFACES, self._shear_traction, _SUPPORTED), Law("equilibrium", self._divergence, _SUPPORTED)]

    def traction(self, stress: Array) -> Array:
        places, normals = self.sample.surface
        return self.weights[places] * np.einsum("nij,nj->ni", to_matrix(stress[places]), normals)

    def _shear_traction(self, stress: Array) -> Array:
        """It is zero on a free surface, and also under a pressure and on a plane of symmetry."""
        traction, normals = self.traction(stress), self.sample.surface[1]
        return traction - (traction * normals).sum(axis=1, keepdims=True) * normals

    def _divergence(self, stress: Array) -> Array:
        divergence = np.einsum("niij->nj", to_matrix(self.sample.centre_gradient(stress)))
        return weights(self.sample.at_centres(self.stress)) * self.sample.sizes[:, None] * divergence


def weights(tensors: Array) -> Array:
    """A column of factors that make residuals relative.

    Each is 1 over the mean of the tensor's own size and the typical size. So neither a singular peak nor the noise of
    an unloaded part rules the residuals.
    """
    sizes = np.linalg.norm(to_matrix(tensors), axis=(1, 2))
    return np.nan_to_num(2 / (sizes + sizes.mean()), posinf=0)[:, None]
