"""Sharp V-notches and cracks on polar meshes, with Williams's singular field. The bisector is the x axis."""

import numpy as np
from scipy.optimize import brentq

from tests.models import grid, tensors


def exponent(opening):
    """Williams's eigenvalue for an opening angle in degrees: the stress goes with r to this power, less 1."""
    wedge = np.radians(360 - opening)
    return brentq(lambda value: np.sin(value * wedge) + value * np.sin(wedge), 0.4999, 0.99)


def polar_stress(opening, angle):
    """The radial, hoop and shear stress at a radius of 1, with a hoop stress of 1 on the bisector."""
    value, half = exponent(opening), np.radians(180 - opening / 2)
    mix = -np.sin((1 - value) * half) / np.sin((1 + value) * half) * (1 - value)
    slow, fast = (1 - value) * angle, (1 + value) * angle
    parts = (
        (3 - value) * np.cos(slow) - mix * np.cos(fast),
        (1 + value) * np.cos(slow) + mix * np.cos(fast),
        (1 - value) * np.sin(slow) + mix * np.sin(fast),
    )
    return np.array(parts) / (1 + value + mix)


def sliding_crack(angle):
    """The same for a crack in mode II, with a shear of 1 on the bisector."""
    sin, cos = np.sin(angle / 2), np.cos(angle / 2)
    return np.array([sin * (1 - 3 * sin**2), -3 * sin * cos**2, cos * (1 - 3 * sin**2)])


def notch(kind, opening, half=False, divisions=(14, 6, 2), sliding=0.0, thickness=1.0, one_tip=True):
    """A disc of radius 4 round the tip, at 100 MPa a millimetre ahead of it, in plane strain.

    The innermost cells are collapsed into the tip, with their midside nodes at the quarter points. They share one node
    there, or keep several at the same place.
    """
    rings, spokes, layers = divisions
    mesh = grid(kind, (rings, spokes * (1 if half else 2), layers), lambda u, v, w: (u, v, w))
    (u, v, w), cells = mesh.points.T, mesh.cells[0].data
    radii = 4 * np.linspace(0, 1, rings + 1) ** 4
    radius = np.where(u * rings < 1, radii[1] * (u * rings) ** 2, np.interp(u * rings, range(rings + 1), radii))
    angle = np.radians(180 - opening / 2) * (v if half else 2 * v - 1) * ((u > 0) | (not one_tip))
    radial, hoop, shear = 100 * (polar_stress(opening, angle) + sliding * sliding_crack(angle))
    cos, sin = np.cos(angle), np.sin(angle)
    stress = tensors(
        len(u),
        xx=radial * cos**2 + hoop * sin**2 - 2 * shear * sin * cos,
        yy=radial * sin**2 + hoop * cos**2 + 2 * shear * sin * cos,
        xy=(radial - hoop) * sin * cos + shear * (cos**2 - sin**2),
        zz=0.3 * (radial + hoop),
    )
    stress *= np.maximum(radius, radii[1] / 16)[:, None] ** (
        exponent(opening) - 1
    )  # The tip's is from a little way out.
    if one_tip:
        tips = np.flatnonzero((u == 0) & (v == 0))
        cells = np.where(u[cells] == 0, tips[np.searchsorted(w[tips], w[cells])], cells)
    used, renumbered = np.unique(cells, return_inverse=True)
    points = np.column_stack([radius * cos, radius * sin, thickness * w])
    return type(mesh)(points[used], [(kind, renumbered.reshape(cells.shape))], {"S": stress[used]})


def line_mean(opening, distance):
    value = exponent(opening)
    return 100 * (2 * distance) ** (value - 1) / value


def point_value(opening, distance):
    return 100 * (distance / 2) ** (exponent(opening) - 1)
