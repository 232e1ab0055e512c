"""Symmetric tensors as (..., 6) arrays, in the order xx, yy, zz, xy, yz, xz."""

import numpy as np

from fe_fatigue.core.arrays import Array

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
MULTIPLICITY = np.array([1, 1, 1, 2, 2, 2])  # Of each component in the matrix, and so its weight in a scalar product.


def to_matrix(tensors: Array) -> Array:
    return tensors[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def from_matrix(matrices: Array) -> Array:
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def square_to(directions: Array) -> Array:
    """The matrices (directions, 3, 3) that project onto the plane square to each unit direction."""
    return np.eye(3) - directions[:, :, None] * directions[:, None, :]


def trace(tensors: Array) -> Array:
    return tensors[..., 0] + tensors[..., 1] + tensors[..., 2]


def von_mises(tensors: Array) -> Array:
    xx, yy, zz, xy, yz, xz = np.moveaxis(tensors, -1, 0)
    return np.sqrt(0.5 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 3 * (xy**2 + yz**2 + xz**2))


def hooke(stress: Array, youngs_modulus: float, poissons_ratio: float) -> Array:
    """The elastic strain of an isotropic material, with tensor shears."""
    return ((1 + poissons_ratio) * stress - poissons_ratio * trace(stress)[..., None] * IDENTITY) / youngs_modulus
