"""The search for the critical plane."""

from collections.abc import Callable
from itertools import product

import numpy as np

from fe_fatigue.core.arrays import Array

AT_ONCE = 6  # Planes tried in one call, which bounds the memory.
_SEEDS = 4
_APART = np.cos(np.radians(20))
_STEPS = np.radians([6, 4, 2.5, 1.5, 0.8, 0.4, 0.2])
_TURNS = np.arange(AT_ONCE) * 2 * np.pi / AT_ONCE
# Half an octahedron's lattice, 6 to 14 degrees apart: the same planes however the frame's axes are ordered or signed.
_LATTICE = np.array([p for p in product(range(-10, 11), repeat=3) if sum(map(abs, p)) == 10 and p > (0, 0, 0)])
_GRID = _LATTICE / np.linalg.norm(_LATTICE, axis=1, keepdims=True)


def critical_plane(severity: Callable[[Array], Array], frame: Array) -> Array:
    """The normal (n, 1, 3) of each node's most severe plane.

    `severity` scores normals (n, planes, 3). A grid laid in the principal `frame` (n, 3, 3) finds the hills, and the
    highest few are climbed.
    """
    nodes = np.arange(len(frame))
    scores = np.hstack([severity(_GRID[at : at + AT_ONCE] @ frame) for at in range(0, len(_GRID), AT_ONCE)])
    best, highest = np.array([1.0, 0, 0]) @ frame, np.full(len(frame), -np.inf)
    for _ in range(_SEEDS):
        seed = scores.argmax(axis=1)
        normal, score = _climb(severity, np.einsum("ni,nij->nj", _GRID[seed], frame), scores[nodes, seed], frame)
        best = np.where((score > highest)[:, None], normal, best)
        highest = np.maximum(score, highest)
        scores[np.abs(_GRID[seed] @ _GRID.T) > _APART] = -np.inf
    return best[:, None].copy()


def _climb(severity: Callable[[Array], Array], normal: Array, score: Array, frame: Array) -> tuple[Array, Array]:
    nodes = np.arange(len(normal))
    axis = frame[nodes, np.abs(np.einsum("nij,nj->ni", frame, normal)).argmin(axis=1)]
    for index, step in enumerate(_STEPS):
        across = np.cross(normal, axis)
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        turns = (_TURNS + index * np.pi / AT_ONCE)[:, None]
        ring = np.cos(turns) * across[:, None] + np.sin(turns) * np.cross(normal, across)[:, None]
        trials = np.cos(step) * normal[:, None] + np.sin(step) * ring
        scores = severity(trials)
        top = scores.argmax(axis=1)
        normal = np.where((scores[nodes, top] > score)[:, None], trials[nodes, top], normal)
        score = np.maximum(scores[nodes, top], score)
    return normal, score
