"""The search for the most severe plane at each node.

Planes are tried on lattices of normals, laid in the node's principal frame, each twice as fine as the one before.
Most of a lattice is never tried. A plane at an angle a from the most severe one still carries at least cos 2a of its
stress. So if a plane does less damage than the best so far would do under cos 2a of the load, the most severe plane
is not within a of it, and the finer lattice skips that patch. From the peaks of the last lattice, the search climbs
to the top by fitting a paraboloid to a ring of planes.

The bound is exact for a criterion of amplitude alone. With a mean stress it is an estimate, which the tests hold
against a dense search.

Where a history is counted on one quantity and judged with another, the damage has steps: a slight turn of the plane
pairs other instants, which carry another stress. The top may then lie on the brink of a step, where no paraboloid fits.
Such a search goes on to finer lattices, and prunes them less, since only the planes on one side lead to that top.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices

# Scores one normal (rows, 3) at each of the given nodes (rows,), under the load times a factor. A score is the
# natural log of the damage, or something that rises with it.
Severity = Callable[[Array, Array, float], Array]

# The divisions of half a cube's edge, which give lattices of 13 to 3,073 planes; and the most degrees from any
# plane to the nearest of each.
_REACH = {1: 27.6, 2: 15.5, 4: 7.9, 8: 4.0, 16: 2.0}
_REACH_WITH_STEPS = _REACH | {8: 8.0, 16: 4.0, 32: 2.0}  # Twice the true reach.
_NODES_AT_ONCE = 1000
_MOST_CLIMBS = 4
_RING = np.arange(6) * np.pi / 3
_FIRST_RADIUS, _LAST_RADIUS = np.radians([2.0, 0.02])
_MOST_STEPS = 20
_SETTLED = 5e-4  # A gain in the log of the damage that is not worth another step.


class Lattice(NamedTuple):
    """`near` holds the planes round each one, itself included. `coarser` picks the planes of the lattice before."""

    normals: Array
    near: Array
    coarser: Array


def most_severe_plane(
    severity: Severity, frame: Array, nodes: Array, has_steps: bool, sizes: Array | None = None
) -> Array:
    """The normal (nodes, 3) at each of `nodes`. `frame` (all nodes, 3, 3) holds the principal directions.

    `sizes` are those of a `Room`. They rule out some planes before any cycle is counted.
    """
    score, found = _in_frame(severity, frame), np.empty((len(nodes), 3))
    reaches = _REACH_WITH_STEPS if has_steps else _REACH
    for part in slices(len(nodes), _NODES_AT_ONCE):
        peaks = _lattice_peaks(score, nodes[part], reaches, None if sizes is None else sizes[part])
        found[part] = _climb_highest(score, *peaks)
    return np.einsum("ni,nij->nj", found, frame[nodes])


def most_severe_on_mohrs_circle(severity: Severity, frame: Array, nodes: Array) -> Array:
    """The most severe plane for shear under a proportional stress. `frame` runs from the highest principal value.

    No plane has more shear, for its normal stress, than those on the largest of Mohr's circles. Either half of that
    circle may hold the peak.
    """
    score, angles = _in_frame(severity, frame), np.radians(np.arange(2.5, 90, 5))
    arc = np.column_stack([np.cos(angles), np.zeros(len(angles)), np.sin(angles)])
    scores = np.column_stack([score(nodes, np.tile(normal, (len(nodes), 1)), 1.0) for normal in arc])
    halves = scores.reshape(2 * len(nodes), len(arc) // 2)
    seeds = halves.argmax(axis=1) + np.tile([0, len(arc) // 2], len(nodes))
    found = _climb_highest(score, np.repeat(nodes, 2), arc[seeds], halves.max(axis=1))
    return np.einsum("ni,nij->nj", found, frame[nodes])


def climbed(severity: Severity, frame: Array, nodes: Array, start: Array) -> Array:
    """The most severe plane, where it is close to one of the normals `start`. A node may have several."""
    score, start = _in_frame(severity, frame), np.einsum("nij,nj->ni", frame[nodes], start)
    found = _climb_highest(score, nodes, start, score(nodes, start, 1.0))
    return np.einsum("ni,nij->nj", found, frame[np.unique(nodes)])


def highest_of_each(owners: Array, scores: Array, most: int = 1) -> Array:
    """The rows that hold each owner's highest scores, by rising owner."""
    order = np.lexsort((-scores, owners))
    rank = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
    return order[rank < most]


def _in_frame(severity: Severity, frame: Array) -> Severity:
    """The same score, for normals that are given in each node's frame."""
    return lambda nodes, normals, load: severity(nodes, np.einsum("ni,nij->nj", normals, frame[nodes]), load)


@cache
def _lattice(size: int) -> Lattice:
    """Points on a cube, at equal angles. They are the same planes however the frame's axes are ordered or signed."""
    cube = np.indices((2 * size + 1,) * 3).reshape(3, -1).T - size
    half = cube[len(cube) // 2 :]  # Opposite normals are one plane.
    points = half[np.abs(half).max(axis=1) == size]
    normals = np.tan(points * np.pi / (4 * size))
    row = np.full((2 * size + 3,) * 3, -1)  # Of the plane at each point. Negative indices wrap round.
    row[tuple(points.T)] = row[tuple(-points.T)] = np.arange(len(points))
    around = np.sort([row[tuple((points + move).T)] for move in product((-1, 0, 1), repeat=3)], axis=0).T
    near = around[:, (around >= 0).any(axis=0)]
    near = np.where(near >= 0, near, np.arange(len(points))[:, None])
    coarser = np.flatnonzero((points % 2 == 0).all(axis=1))
    return Lattice(normals / np.linalg.norm(normals, axis=1, keepdims=True), near, coarser)


def _lattice_peaks(
    score: Severity, nodes: Array, reaches: dict[int, float], sizes: Array | None
) -> tuple[Array, Array, Array]:
    """The nodes, normals and scores of the planes that may be the most severe and have no higher neighbour."""
    rows, planes, scores = np.empty(0, int), np.empty(0, int), np.empty(0)  # Those that are still in the running.
    for size, reach in reaches.items():
        lattice, least = _lattice(size), np.cos(2 * np.radians(reach))
        planes = lattice.coarser[planes]

        # Try the whole of the first lattice. Of a later one, try the neighbours of the planes that are left.
        untried = np.full((len(nodes), len(lattice.normals)), not lattice.coarser.size)
        untried[rows[:, None], lattice.near[planes]] = True
        untried[rows, planes] = False
        new_rows, new_planes = np.divmod(np.flatnonzero(untried), untried.shape[1])
        if sizes is not None:
            parts = np.abs(lattice.normals[new_planes])
            possible = ~(np.einsum("ni,nij,nj->n", parts, sizes[new_rows], parts) < least)
            new_rows, new_planes = new_rows[possible], new_planes[possible]
        scores = np.append(scores, score(nodes[new_rows], lattice.normals[new_planes], 1.0))
        rows, planes = np.append(rows, new_rows), np.append(planes, new_planes)

        # Drop each plane that does less damage than the node's best would under cos 2a of the load.
        best = _highest_rows(rows, scores, len(nodes))
        hopeful = scores > score(nodes, lattice.normals[planes[best]], least)[rows]
        hopeful[best] = True
        rows, planes, scores = rows[hopeful], planes[hopeful], scores[hopeful]
    peaks = np.flatnonzero(scores >= _highest_near(rows, planes, scores, lattice))
    kept = peaks[highest_of_each(rows[peaks], scores[peaks], _MOST_CLIMBS)]
    return nodes[rows[kept]], lattice.normals[planes[kept]], scores[kept]


def _highest_rows(owners: Array, scores: Array, count: int) -> Array:
    """As `highest_of_each`, but with no sort, for owners that are numbered from 0 and all have a score."""
    highest, found = np.full(count, -np.inf), np.empty(count, int)
    np.maximum.at(highest, owners, scores)
    tops = np.flatnonzero(~(scores < highest[owners]))
    found[owners[tops]] = tops
    return found


def _highest_near(rows: Array, planes: Array, scores: Array, lattice: Lattice) -> Array:
    """The highest of the given scores round each plane, at its own node."""
    keys = rows * len(lattice.normals) + planes
    order, around = np.argsort(keys), (keys - planes)[:, None] + lattice.near[planes]
    found = order[np.minimum(np.searchsorted(keys[order], around), len(keys) - 1)]
    return np.where(keys[found] == around, scores[found], -np.inf).max(axis=1)


def _climb_highest(score: Severity, nodes: Array, normals: Array, scores: Array) -> Array:
    """Climb from every start, and return each node's highest end."""
    radius, climbing = np.full(len(nodes), _FIRST_RADIUS), np.flatnonzero(np.isfinite(scores))
    for _ in range(_MOST_STEPS):
        if not len(climbing):
            break
        reached, height, misfit = _step(score, nodes[climbing], normals[climbing], scores[climbing], radius[climbing])
        gain = height - scores[climbing]
        normals[climbing[gain > 0]], scores[climbing[gain > 0]] = reached[gain > 0], height[gain > 0]
        stalled = gain < _SETTLED
        radius[climbing[stalled]] /= 3  # Where the paraboloid fits badly, there is a crease: look closer.
        done = stalled & ((misfit < _SETTLED) | (radius[climbing] < _LAST_RADIUS))
        climbing = climbing[~done & np.isfinite(height)]
    return normals[highest_of_each(nodes, scores)]


def _step(score: Severity, nodes: Array, normals: Array, scores: Array, radius: Array) -> tuple[Array, Array, Array]:
    """The best of a ring of planes and of the top of the paraboloid through them; its score; and the misfit."""
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    first, second = radius[:, None] * first, radius[:, None] * np.cross(normals, first)

    def moved(x: Array | float, y: Array | float) -> tuple[Array, Array]:
        trial = normals + x * first + y * second
        trial /= np.sqrt(np.einsum("ni,ni->n", trial, trial))[:, None]
        return trial, score(nodes, trial, 1.0)

    tried = [moved(np.cos(turn), np.sin(turn)) for turn in _RING]
    rises = np.column_stack([height for _, height in tried]) - scores[:, None]
    offset, promised, residual = _top_of_paraboloid(np.nan_to_num(rises, neginf=-1.0, posinf=1.0))
    tried.append(moved(offset.real[:, None], offset.imag[:, None]))
    misfit = np.maximum(residual, np.abs(tried[-1][1] - scores - promised))
    trials, heights = (np.stack(each, axis=1) for each in zip(*tried, strict=True))
    best = np.arange(len(nodes)), heights.argmax(axis=1)
    return trials[best], heights[best], misfit


def _top_of_paraboloid(rises: Array) -> tuple[Array, Array, Array]:
    """From the rises round a unit ring: the way to the top as x + iy, the rise there, and what no paraboloid explains.

    The ring's first harmonic is the slope; its mean and second harmonic are the curvature. Along an axis that is
    level or hollow, the step is held to three radii.
    """
    mean, slope, twist, ripple = (np.fft.ifft(rises, axis=1)[:, order] for order in range(4))
    flattest = np.exp(0.5j * np.angle(twist))
    offset, promised = np.zeros(len(rises), complex), np.zeros(len(rises))
    for axis, bend in ((flattest, mean.real + 2 * np.abs(twist)), (1j * flattest, mean.real - 2 * np.abs(twist))):
        along = 2 * (slope / axis).real
        distance = along / np.maximum(-2 * bend, np.abs(along) / 3 + 1e-9)
        offset += distance * axis
        promised += distance * (along + bend * distance)
    return offset, promised, np.abs(ripple)
