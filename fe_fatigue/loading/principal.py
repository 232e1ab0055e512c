"""Principal directions of a stress range in closed form, accurate for repeated values too.

Only the root farthest from the other two comes from the cubic, where it is well conditioned. The other two come from
one rotation in the plane across it.
"""

import math

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner

Tensor = tuple[float, float, float, float, float, float]
Vector = tuple[float, float, float]
TIE = 1e-5  # Principal values this close, relative to the range, tie: solvers print six figures.


@inner
def _deviator(tensor: Tensor) -> tuple[float, float, Tensor, float]:
    """The mean, the deviator's size, the deviator over that size, and the latter's determinant."""
    xx, yy, zz, xy, yz, xz = tensor
    mean = (xx + yy + zz) / 3
    xx, yy, zz = xx - mean, yy - mean, zz - mean
    size = math.sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + yz * yz + xz * xz) / 3)
    if not size > 1e-14 * abs(mean):
        return mean, 0.0, (2.0, -1.0, -1.0, 0.0, 0.0, 0.0), 2.0
    inverse = 1 / size
    xx, yy, zz, xy, yz, xz = xx * inverse, yy * inverse, zz * inverse, xy * inverse, yz * inverse, xz * inverse
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    return mean, size, (xx, yy, zz, xy, yz, xz), determinant


@inner
def _farthest_root(determinant: float) -> float:
    """The principal value of largest magnitude of such a deviator."""
    half = abs(determinant) / 2
    root = 1.7320508 + half * (1 / 3 + half * (0.0196572 * half - 0.0850413))  # Near 2 cos(acos(half) / 3).
    for _ in range(2):
        root -= (root * (root * root - 3) - 2 * half) / (3 * (root * root - 1))
    return math.copysign(root, determinant)


@inner
def _outer_principals(tensor: Tensor) -> tuple[float, float]:
    """The highest and the lowest principal value, in either order."""
    mean, size, _, determinant = _deviator(tensor)
    root = _farthest_root(determinant)
    opposite = -root / 2 - math.copysign(math.sqrt(max(0.0, 3 - 0.75 * root * root)), root)
    return mean + size * root, mean + size * opposite


@inner
def largest_principal(tensor: Tensor) -> float:
    """The largest magnitude among the principal values."""
    one, other = _outer_principals(tensor)
    return max(abs(one), abs(other))


@inner
def principal_spread(tensor: Tensor) -> float:
    """The highest principal value less the lowest: twice the largest shear."""
    one, other = _outer_principals(tensor)
    return abs(one - other)


@inner
def _component(tensor: Tensor, a: Vector, b: Vector) -> float:
    """The component a . tensor . b."""
    xx, yy, zz, xy, yz, xz = tensor
    return (
        a[0] * (xx * b[0] + xy * b[1] + xz * b[2])
        + a[1] * (xy * b[0] + yy * b[1] + yz * b[2])
        + a[2] * (xz * b[0] + yz * b[1] + zz * b[2])
    )


@inner
def _mohrs_circle(tensor: Tensor, u: Vector, v: Vector) -> tuple[float, float, float]:
    """In the plane of u and v: the difference of the normal components, twice the shear, and the circle's diameter."""
    difference, shear = _component(tensor, u, u) - _component(tensor, v, v), 2 * _component(tensor, u, v)
    return difference, shear, math.sqrt(difference * difference + shear * shear)


@inner
def _direction(tensor: Tensor, root: float) -> Vector:
    """The largest row of the adjugate of (tensor - root), made a unit vector."""
    xx, yy, zz, xy, yz, xz = tensor
    xx, yy, zz = xx - root, yy - root, zz - root
    a, b, c = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
    ab, bc, ac = xz * yz - xy * zz, xy * xz - xx * yz, xy * yz - yy * xz
    x, y, z = (a, ab, ac) if a >= b and a >= c else (ab, b, bc) if b >= c else (ac, bc, c)
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    return x * inverse, y * inverse, z * inverse


@inner
def _combined(pairs: Array, node: int, sign: float) -> Tensor:
    """The sum of a node's two stresses, or with a `sign` of -1 their difference."""
    return (
        pairs[node, 0, 0] + sign * pairs[node, 1, 0],
        pairs[node, 0, 1] + sign * pairs[node, 1, 1],
        pairs[node, 0, 2] + sign * pairs[node, 1, 2],
        pairs[node, 0, 3] + sign * pairs[node, 1, 3],
        pairs[node, 0, 4] + sign * pairs[node, 1, 4],
        pairs[node, 0, 5] + sign * pairs[node, 1, 5],
    )


@filling
def _first_directions(pairs: Array, units: Array, roots: Array, ties: Array, normals: Array) -> None:
    """Fills in the first of the `normals`, that of the farthest root, and the gap below which two values tie.

    Each step waits on a division or a root. In several short loops the processor overlaps the nodes, and takes half as
    long as in one.
    """
    count = len(pairs)
    for node in range(count):
        mean, size, unit, determinant = _deviator(_combined(pairs, node, -1.0))
        ties[node] = TIE * (abs(mean) + 2 * size)
        if 3 * size <= ties[node]:
            _, _, unit, determinant = _deviator(_combined(pairs, node, 1.0))
        units[node, 0], units[node, 1], units[node, 2], units[node, 3], units[node, 4], units[node, 5] = unit
        roots[node] = determinant
    for node in range(count):
        roots[node] = _farthest_root(roots[node])
    for node in range(count):
        unit = units[node, 0], units[node, 1], units[node, 2], units[node, 3], units[node, 4], units[node, 5]
        normals[node, 0, 0], normals[node, 0, 1], normals[node, 0, 2] = _direction(unit, roots[node])


@inner
def axes_in_plane(x: float, y: float, z: float) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles to each other and to this unit normal."""
    sign = math.copysign(1.0, z)
    inverse = -1 / (sign + z)
    first = 1 + sign * x * x * inverse, sign * x * y * inverse, -sign * x
    second = x * y * inverse, sign + y * y * inverse, -y
    return first, second


def principal_directions(pairs: Array) -> Array:
    """For pairs of states (n, 2, 6 or more), the three principal directions (n, 3, 3) of their difference.

    Where its principal values tie, the directions are those of the mean stress, so that the highest mean is among them.
    """
    count = len(pairs)
    units, roots, ties, normals = np.empty((count, 6)), np.empty(count), np.empty(count), np.empty((count, 3, 3))
    _first_directions(pairs, units, roots, ties, normals)
    _other_directions(pairs, ties, normals)
    return normals


@filling
def _other_directions(pairs: Array, ties: Array, normals: Array) -> None:
    for node in range(len(pairs)):
        change, total = _combined(pairs, node, -1.0), _combined(pairs, node, 1.0)
        x, y, z, tie = normals[node, 0, 0], normals[node, 0, 1], normals[node, 0, 2], ties[node]
        u, v = axes_in_plane(x, y, z)
        difference, shear, gap = _mohrs_circle(change, u, v)
        if gap <= 2 * tie:
            difference, shear, gap = _mohrs_circle(total, u, v)
        # Turn u and v into the principal directions of that plane.
        along = difference + math.copysign(gap, difference)
        length = math.sqrt(along * along + shear * shear)
        cos, sin = (along / length, shear / length) if length > 0 else (1.0, 0.0)
        for axis in range(3):
            normals[node, 1, axis] = cos * u[axis] + sin * v[axis]
            normals[node, 2, axis] = cos * v[axis] - sin * u[axis]


def normal_components(states: Array, normals: Array, first: int) -> Array:
    """(n, planes, states): the normal component of the tensor in columns `first` to `first + 6`, on each plane."""
    values = np.empty((len(states), normals.shape[1], states.shape[1]))
    _resolve_normally(states, normals, first, values)
    return values


@filling
def _resolve_normally(states: Array, normals: Array, first: int, values: Array) -> None:
    for node in range(len(states)):
        for state in range(states.shape[1]):
            xx, yy, zz = states[node, state, first], states[node, state, first + 1], states[node, state, first + 2]
            xy, yz, xz = states[node, state, first + 3], states[node, state, first + 4], states[node, state, first + 5]
            rounding = 1e-12 * (abs(xx) + abs(yy) + abs(zz) + abs(xy) + abs(yz) + abs(xz))
            for plane in range(normals.shape[1]):
                x, y, z = normals[node, plane, 0], normals[node, plane, 1], normals[node, plane, 2]
                value = x * (x * xx + 2 * y * xy) + y * (y * yy + 2 * z * yz) + z * (z * zz + 2 * x * xz)
                values[node, plane, state] = 0.0 if abs(value) < rounding else value
