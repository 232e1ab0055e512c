"""The volume method's half ball: points and weights for a mean over the material ahead of a notch's root.

The points lie on rays from the root, each followed from cell to cell, so none is in another body or beyond a gap.
The rays are laid out about the notch's line, and apart on each side of the planes where a model may be cut.
A plane model stands for a thick one: each point weighs as much as the ball's chord through it.
"""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.model.tensors import to_matrix

RADIUS = 1.54  # Times L. On a crack's field, the mean over this half ball is the line method's (Bellett and Taylor).


def half_ball(
    body: Body, nodes: Array, direction: Array, plane: Array, stress: Array, radius: Array, coarse: bool
) -> tuple[Array, Array]:
    """The states (nodes, samples, steps, columns), the root's own first, and their weights (nodes, samples).

    `stress` is the range at each root. `plane` is the normal of a plane model. Within one cell, `coarse` is enough.
    """
    rays, depths, weights = _rule(body.mesh.dimension, coarse)
    along_notch = plane if body.mesh.dimension == 2 else _along_notch(to_matrix(stress), direction)
    axes = np.stack([direction, np.cross(along_notch, direction), along_notch], axis=1)
    starts, distances = np.repeat(nodes, len(rays)), np.repeat(radius, len(rays))[:, None] * np.append(0.0, depths)
    located = body.locate(starts, (rays @ axes).reshape(-1, 3), distances)
    states = body.sample(starts, located.cells, located.natural)[:, 1:].reshape(len(nodes), -1, *body.states.shape[1:])
    inside = (located.cells >= 0) & (distances <= located.reach[:, None])
    weights = inside[:, 1:].reshape(len(nodes), -1) * weights.ravel()
    weights = np.column_stack([~weights.any(axis=1), weights])
    return np.concatenate([body.states[nodes, None], states], axis=1), weights / weights.sum(axis=1, keepdims=True)


def _along_notch(stress: Array, direction: Array) -> Array:
    """Square to the path, and to the largest stress across it."""
    along = direction[:, :, None] * direction[:, None, :]
    across = (np.eye(3) - along) @ stress @ (np.eye(3) - along)
    squared = across @ across
    return np.linalg.eigh(squared - (1 + np.trace(squared, axis1=1, axis2=2))[:, None, None] * along)[1][:, :, 1]


@cache
def _rule(dimension: int, coarse: bool) -> tuple[Array, Array, Array]:
    """Gauss's rule on the unit half ball: rays (ahead, across, along the notch), depths, and weights (rays, depths)."""

    def quarter_turns(count: int) -> tuple[Array, Array]:
        points, weights = leggauss(count)
        return np.concatenate([points - 1, points + 1]) * np.pi / 4, np.tile(weights, 2)

    angles, angle_weights = quarter_turns(2 if coarse else 4)
    if dimension == 2:
        tilts, tilt_weights = np.zeros(1), np.ones(1)
        points, weights = (each[6:] for each in quarter_turns(6))
        depths, depth_weights = np.sin(points), weights * np.sin(points) * np.cos(points) ** 2
    else:
        tilts, tilt_weights = quarter_turns(2 if coarse else 3)
        points, weights = leggauss(2 if coarse else 4)
        depths, depth_weights = (points + 1) / 2, weights * (points + 1) ** 2
    angle, tilt = (each.ravel() for each in np.meshgrid(angles, tilts))
    rays = np.column_stack([np.cos(tilt) * np.cos(angle), np.cos(tilt) * np.sin(angle), np.sin(tilt)])
    return rays, depths, np.outer(np.outer(tilt_weights * np.cos(tilts), angle_weights), depth_weights)
