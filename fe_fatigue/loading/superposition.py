"""Sums of solved steps. `states` is (nodes, steps, 6), or 12 wide with the strain after the stress."""

import math
from collections.abc import Callable

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, filling, inner
from fe_fatigue.loading.principal import largest_principal

Measure = Callable[
    [Array, int, int, float], float
]  # The distance between two rows of tensors, as `_distance` gives it.


def states_at(states: Array, weights: Array, instants: Array) -> Array:
    """(nodes, instants, columns): the state at rows of `weights`. `instants` has a row a node, or one for all."""
    values = np.zeros((len(states), instants.shape[1], states.shape[2]))
    _add_steps(states, weights, instants, values)
    return values


@filling
def _add_steps(states: Array, weights: Array, instants: Array, values: Array) -> None:
    for node in range(len(states)):
        row = node if len(instants) > 1 else 0
        for index in range(instants.shape[1]):
            for step in range(states.shape[1]):
                weight = weights[instants[row, index], step]
                if weight != 0:
                    for column in range(states.shape[2]):
                        values[node, index, column] += weight * states[node, step, column]


@compiled
def signals(values: Array, weights: Array) -> Array:
    """(rows, instants) from each step's value (rows, steps) and its weights (steps, instants).

    Not a matrix product, whose rounding can differ from one instant to the next and so break up a plateau.
    """
    result = np.zeros((len(values), weights.shape[1]))
    for row in range(len(values)):
        for step in range(len(weights)):
            value = values[row, step]
            for instant in range(weights.shape[1]):
                result[row, instant] += value * weights[step, instant]
    return result


def intensity(states: Array, envelope: Array) -> Array:
    """The root sum of squares of every stress component of every step at its largest; NaN where any is not finite."""
    values = np.empty(len(states))
    _intensity(states, envelope, values)
    return values


@filling
def _intensity(states: Array, envelope: Array, values: Array) -> None:
    for node in range(len(states)):
        total, finite = 0.0, 0.0
        for step in range(states.shape[1]):
            for column in range(6):
                total += (envelope[step] * states[node, step, column]) ** 2 * (1 + (column > 2))  # Shears come twice.
            for column in range(states.shape[2]):
                finite += 0 * states[node, step, column]  # 0 for a number, and NaN for NaN or infinity.
        values[node] = math.sqrt(total) + finite + 0 * total


@inner
def _distance(tensors: Array, a: int, b: int, floor: float) -> float:
    """The largest principal value of a difference, or a cheap upper bound where that is not above `floor`."""
    xx, yy, zz = tensors[a, 0] - tensors[b, 0], tensors[a, 1] - tensors[b, 1], tensors[a, 2] - tensors[b, 2]
    xy, yz, xz = tensors[a, 3] - tensors[b, 3], tensors[a, 4] - tensors[b, 4], tensors[a, 5] - tensors[b, 5]
    mean = (xx + yy + zz) / 3
    square = (xx - mean) ** 2 + (yy - mean) ** 2 + (zz - mean) ** 2 + 2 * (xy * xy + yz * yz + xz * xz)
    bound = abs(mean) + math.sqrt(square * 2 / 3)
    return bound if bound <= floor else largest_principal((xx, yy, zz, xy, yz, xz))


@inner
def fill_corners(steps: Array, corners: Array, tensors: Array) -> None:
    """Write one node's tensor under each row of weights into `tensors`."""
    tensors[:] = 0.0
    for corner in range(len(corners)):
        for step in range(len(steps)):
            if corners[corner, step] != 0:
                for column in range(6):
                    tensors[corner, column] += corners[corner, step] * steps[step, column]


@inner
def starting_pair(measure: Measure, tensors: Array, radii: Array) -> tuple[float, int, int, float]:
    """A good pair to start a search from: its distance, its two rows of `tensors`, and the largest of the `radii`.

    It goes to the farthest state, twice. The pair's middle is put in the spare last row, and `radii` are from there.
    """
    count, best, first, second = len(radii), 0.0, 0, 0
    for _ in range(2):
        origin = second
        for corner in range(count):
            distance = measure(tensors, origin, corner, best)
            if distance > best:
                best, first, second = distance, origin, corner
    for column in range(6):
        tensors[count, column] = (tensors[first, column] + tensors[second, column]) / 2
    widest = 0.0
    for corner in range(count):
        radii[corner] = measure(tensors, count, corner, 0.45 * best)
        widest = max(widest, radii[corner])
    return best, first, second, widest


@compiled
def largest_range(states: Array, corners: Array) -> tuple[Array, Array]:
    """The two rows of `corners` between which each node's principal range is largest, and that range.

    The search is exact. Two states cannot be farther apart than their distances from a centre add up to,
    which rules out most pairs unseen.
    """
    count = len(corners)
    pairs, ranges = np.zeros((len(states), 2), np.int64), np.zeros(len(states))
    tensors, radii, kept = np.empty((count + 1, 6)), np.empty(count), np.empty(count, np.int64)
    for node in range(len(states)):
        fill_corners(states[node], corners, tensors)
        best, first, second, widest = starting_pair(_distance, tensors, radii)
        used = 0
        for corner in range(count):
            if radii[corner] + widest > best:
                for index in range(used):
                    other = kept[index]
                    if radii[corner] + radii[other] > best:
                        distance = _distance(tensors, other, corner, best)
                        if distance > best:
                            best, first, second = distance, other, corner
                kept[used] = corner
                used += 1
        pairs[node, 0], pairs[node, 1], ranges[node] = first, second, best
    return pairs, ranges
