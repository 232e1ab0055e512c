"""Curved faces cut into small flat triangles, by their own shape functions."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.outputs.pictures.skin import Faces

_POWER = 0.1  # Life to the power of minus this varies as smoothly as the stress, and is 0 where there is no damage.
_LOG_LIMITS = -12.0, 60.0


@dataclass(frozen=True)
class Facets:
    """What is drawn. A cloud has points and lives alone."""

    points: Array  # (points, 3)
    log_life: Array  # (points,) finite, or NaN all over a face that has a node which was not assessed
    normals: Array = field(default_factory=lambda: np.empty((0, 3)))
    triangles: Array = field(default_factory=lambda: np.empty((0, 3), int))
    outline: Array = field(default_factory=lambda: np.empty((0, 2), int))  # The edges of the part.
    grid: Array = field(default_factory=lambda: np.empty((0, 2), int))  # The edges of the elements.


def finite_log(life: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.clip(np.log10(life), *_LOG_LIMITS)


def facets(skin: list[Faces], life: Array | None, budget: int) -> Facets:
    """About `budget` triangles, but never so few that a node is left out. `life` is each node's, if wanted."""
    count = sum(len(faces.points) * (faces.kind.corners - 2) for faces in skin)
    level = int(np.clip(np.sqrt(budget / max(count, 1)), 1, 12))
    parts, start = [], 0
    for faces in skin:
        divisions = max(2, level - level % 2) if faces.kind.parents else level  # Even, to take in mid-side nodes.
        natural, triangles, sides = _pattern(faces.kind.corners, divisions)
        shape = faces.kind.shape(natural)
        at_nodes = np.ones(faces.nodes.shape) if life is None else life[faces.nodes]
        firsts = start + len(natural) * np.arange(len(faces.points))
        segments = firsts[:, None, None, None] + sides
        parts.append(
            (
                (shape @ faces.points).reshape(-1, 3),
                _log_life_within(at_nodes, shape).ravel(),
                unit(faces.normals(natural + 1e-6 * (faces.kind.centre - natural))).reshape(-1, 3),
                (firsts[:, None, None] + triangles).reshape(-1, 3),
                segments[faces.sharp].reshape(-1, 2),
                segments.reshape(-1, 2),
            )
        )
        start += len(natural) * len(faces.points)
    return Facets(*map(np.concatenate, zip(*parts, strict=True))) if parts else Facets(np.empty((0, 3)), np.empty(0))


def _log_life_within(life: Array, shape: Array) -> Array:
    """(faces, places), from the lives at the faces' nodes and the shape functions at those places."""
    severity = 10 ** (-_POWER * finite_log(life))
    # Held within the face's own nodes, so that an overshoot never shows a life that no node has.
    low, high = severity.min(axis=1, keepdims=True), severity.max(axis=1, keepdims=True)
    within = np.clip(severity @ shape.T, low, high)
    steep = (high > 3 * low)[:, 0]  # Beside an overload a parabola swings, and would draw a safe patch.
    positive = shape.clip(0)
    within[steep] = severity[steep] @ (positive / positive.sum(axis=1, keepdims=True)).T
    return -np.log10(within) / _POWER


def _pattern(corners: int, level: int) -> tuple[Array, Array, Array]:
    """Natural coordinates over one face, its triangles, and the segments along each side."""
    places = [(i, j) for i, j in product(range(level + 1), repeat=2) if corners == 4 or i + j <= level]
    index = {place: number for number, place in enumerate(places)}
    triangles = [
        [index[place] for place in triangle]
        for i, j in places
        for triangle in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
        if all(place in index for place in triangle)
    ]
    ring = np.array([(0, 0), (1, 0), (1, 1), (0, 1)] if corners == 4 else [(0, 0), (1, 0), (0, 1)])
    sides = [
        [[index[tuple(a * (level - k) + b * k)] for k in (step, step + 1)] for step in range(level)]
        for a, b in zip(ring, np.roll(ring, -1, axis=0), strict=True)
    ]
    return np.array([(i / level, j / level, 0) for i, j in places]), np.array(triangles), np.array(sides)
