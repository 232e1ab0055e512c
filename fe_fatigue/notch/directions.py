"""Which way a path goes from a surface node."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.surface import Surface, unit

_SHALLOW = np.sin(np.radians(10))  # A path at a smaller angle to a wall runs along it.
_SHALLOW_TO_CUT = 0.7  # Across a plane of symmetry there is no gradient but the error of a one-sided difference.
_RISING = -0.7  # A descent that leaves a plain wall more squarely than this means that the equivalent rises inward.
_SIDE = 0.7  # A path that meets a face less squarely than this has met a side and not the far wall.
_CLEARANCE = 0.02  # Radians by which a path is turned in from a face that it grazes, which may be rough or curved.
_STEP = 1e-3  # A relative change over one face that is too small to mean anything.


class Heading(NamedTuple):
    direction: Array
    normal: Array  # Inward, of the notch surface: the free wall that is most like a notch.
    sharpness: Array  # How like: its concave curvature plus the relative gradient across it; halved if it is plain.
    traction: Array  # `Surface.traction` of that wall.

    def take(self, rows: Array) -> "Heading":
        return Heading(*(part[rows] for part in self))


def headings(surface: Surface, rows: Array, slope: Array, steepest: bool) -> Heading:
    """`slope` is the gradient of the equivalent over the equivalent, at those rows of the surface."""
    inward, present, spacing = surface.inward[rows], surface.present[rows], surface.spacing[rows, None]
    slope = np.where(np.isfinite(slope).all(axis=1, keepdims=True), slope, 0.0)
    scores = surface.hollowness[rows] + np.abs(_dots(inward, slope)) + _STEP / spacing
    scores = np.where(present & ~surface.cut[rows], scores, 0.0)
    sharpness = scores.max(axis=1)
    notch = (
        scores > 0.8 * sharpness[:, None]
    )  # Walls that are much alike share the part, so no tie is broken by chance.
    grazing = np.where(present, np.where(surface.cut[rows], _SHALLOW_TO_CUT, _SHALLOW), np.nan)
    sides = np.where(notch, np.nan, grazing)
    normal = unit((inward * notch[..., None]).sum(axis=1))
    direction = _first(_slide(normal, inward, sides), unit(inward.sum(axis=1)), inward[:, 0])
    plain = ~(surface.hollowness[rows] * notch).any(axis=1)
    if steepest:
        descent = unit(-slope * spacing)
        slid = _slide(descent, inward, sides)
        entering = np.where(notch, _dots(inward, slid), np.inf).min(axis=1, keepdims=True) > _SHALLOW
        along = (plain & ((slid * normal).sum(axis=1) > _RISING))[:, None] * _slide(descent, inward, grazing)
        direction = _first(slid * entering, along, direction)
    return Heading(direction, normal, sharpness / (1 + plain), (surface.traction[rows] * notch).max(axis=1))


def slid_along(direction: Array, wall: Array, normal: Array) -> Array:
    """A path laid along the `wall` through which it leaves the body; zero if that is no side of the notch's surface."""
    leaving, facing = ((each * wall).sum(axis=1, keepdims=True) for each in (direction, normal))
    grazes = wall.any(axis=1, keepdims=True) & (leaving < _SHALLOW)
    side = (leaving > 0) & (leaving < _SIDE) & (facing < 0.9)
    return np.where(grazes | side, unit(direction - (np.maximum(leaving, 0) + _CLEARANCE * grazes) * wall), 0.0)


def _dots(normals: Array, vectors: Array) -> Array:
    return np.einsum("nwi,ni->nw", normals, vectors)


def _first(*choices: Array) -> Array:
    """For each row, the first of the choices that is not zero."""
    chosen = choices[-1]
    for choice in choices[-2::-1]:
        chosen = np.where(choice.any(axis=1, keepdims=True), choice, chosen)
    return chosen


def _slide(direction: Array, inward: Array, grazing: Array) -> Array:
    """The direction, laid along a wall that it leaves through or grazes, or along the edge of two; or zero.

    `grazing` is the sine of the angle below which it is laid along each wall, and NaN for those that do not count.
    """
    rows = np.arange(len(direction))
    margins = np.nan_to_num(_dots(inward, direction) - grazing, nan=1.0)
    first = margins.argmin(axis=1)
    blocked, wall = margins[rows, first, None] < 0, inward[rows, first]
    slid = unit(direction - blocked * (direction * wall).sum(axis=1, keepdims=True) * wall)
    margins = np.nan_to_num(_dots(inward, slid) - grazing, nan=1.0)
    margins[rows, first] = 1.0
    second = margins.argmin(axis=1)
    edge = unit(np.cross(wall, inward[rows, second]))
    along_edge = unit(edge * (edge * direction).sum(axis=1, keepdims=True))
    slid = np.where(blocked & (margins[rows, second, None] < 0), along_edge, slid)
    return slid * (np.where(np.isnan(grazing), 0.0, _dots(inward, slid)).min(axis=1, keepdims=True) > -0.02)
