"""Cycles of shear on a plane, and the normal stress and strain that go with them.

Shear on a plane is a vector, and a history draws a path with it. The path is resolved along its longest chord, and
that signal is rainflow counted. Smaller cycles may run another way, so the path is counted a second time, along the
direction of the cycles that show across the chord. Each plane therefore gives two rows of cycles. A cycle's normal
stress and strain are the highest and lowest that occur while its loop is open.

A criterion that uses strain is counted on the shear strain, and any other on the shear stress.
"""

import math
from itertools import chain

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, inner
from fe_fatigue.loading.counting import Counted, at_instants, joined
from fe_fatigue.loading.load import History, Load
from fe_fatigue.loading.principal import axes_in_plane, normal_components
from fe_fatigue.loading.reductions import NO_STRAIN, Ends, on_planes
from fe_fatigue.loading.superposition import signals

_SLOPE = 5  # Cycles are weighed by this power of their range, as on a usual curve.


def shear_cycle(pairs: Array, normals: Array) -> Ends:
    """(n, planes) cycles between pairs of states (n, 2, 6 or 12)."""
    change = pairs[:, :1] - pairs[:, 1:]
    ranges = [np.hypot(*_shear_components(change, normals, first))[..., 0] for first in range(0, pairs.shape[2], 6)]
    return _with_shear(on_planes(pairs, normals, None), ranges)


def count_shear(states: Array, normals: Array, load: Load) -> Counted:
    """The rows run through the nodes, then their planes, then the two directions on each."""
    tensors, steps = range(0, states.shape[2], 6), states.shape[1]
    normal = [normal_components(states, normals, first).reshape(-1, steps) for first in tensors]
    shear = [_shear_components(states, normals, first).reshape(2, -1, steps) for first in tensors]
    return joined([_count(normal, shear, history) for history in load.histories], load)


def _count(normal: list[Array], shear: list[Array], history: History) -> Counted:
    """`normal` and `shear` are lists of the stress's values at each step and then, if there is one, the strain's."""
    if history.shared_cycles:
        return _count_straight_path(normal, shear, history.weights, *history.shared_cycles)
    weights = history.weights.T.copy()
    paths = [(signals(u, weights), signals(v, weights)) for u, v in shear]
    chord = _longest_chords(*paths[-1])
    across = chord[:, ::-1] * [-1.0, 1.0]
    other = _main_direction(*paths[-1], across, *history.cycles(_resolved(*paths[-1], across[:, None].copy())))
    resolved = [_resolved(*path, np.stack([chord, other], axis=1)) for path in paths]
    start, end, count = history.cycles(resolved[-1])
    loops = count if history.counts is None else np.full(count.shape, 0.5)  # A table's cycles go there and back.
    extremes = [_loop_extremes(signals(part, weights), resolved[-1], start, end, loops) for part in normal]
    ranges = [np.abs(at_instants(each, start) - at_instants(each, end)) for each in resolved]
    return Counted(_with_shear(Ends(*chain(*extremes)), ranges), start, end, count)


def _count_straight_path(
    normal: list[Array], shear: list[Array], weights: Array, start: Array, end: Array, count: Array
) -> Counted:
    """Where one factor drives the load, a cycle's ends say all, and both directions are the same."""

    def both_directions(values: Array, at: Array) -> Array:
        return np.repeat(signals(values, at.T.copy()), 2, axis=0)

    ends = Ends(*(both_directions(part, weights[at]) for part in normal for at in (start, end)))
    ranges = [np.hypot(*(both_directions(each, weights[start] - weights[end]) for each in part)) for part in shear]
    return Counted(_with_shear(ends, ranges), *(np.broadcast_to(each, ends[0].shape) for each in (start, end, count)))


def _with_shear(ends: Ends, ranges: list[Array]) -> Ends:
    """The amplitude of engineering shear strain is the range of the tensor's."""
    return ends._replace(shear_stress=ranges[0] / 2, shear_strain=ranges[1] if len(ranges) > 1 else NO_STRAIN)


@compiled
def _shear_components(states: Array, normals: Array, first: int) -> Array:
    """(2, n, planes, states): the shear of the tensor that starts at column `first`, along two axes in each plane."""
    values = np.empty((2, len(states), normals.shape[1], states.shape[1]))
    for node in range(len(states)):
        for plane in range(normals.shape[1]):
            x, y, z = normals[node, plane, 0], normals[node, plane, 1], normals[node, plane, 2]
            axes = axes_in_plane(x, y, z)
            for state in range(states.shape[1]):
                tensor = states[node, state, first : first + 6]
                xx, yy, zz, xy, yz, xz = tensor[0], tensor[1], tensor[2], tensor[3], tensor[4], tensor[5]
                traction = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
                rounding = 1e-12 * (abs(xx) + abs(yy) + abs(zz) + abs(xy) + abs(yz) + abs(xz))
                for index in range(2):
                    axis = axes[index]
                    value = traction[0] * axis[0] + traction[1] * axis[1] + traction[2] * axis[2]
                    values[index, node, plane, state] = 0.0 if abs(value) < rounding else value
    return values


@inner
def _longest_chord(u: Array, v: Array, radii: Array) -> tuple[float, float]:
    """Its direction. No chord is longer than its ends' distances from a centre add up to, which rules out most."""
    best, first, second = 0.0, 0, 0
    for _ in range(2):  # A good chord to start from: go to the farthest point, twice.
        origin = second
        for point in range(len(u)):
            square = (u[point] - u[origin]) ** 2 + (v[point] - v[origin]) ** 2
            if square > best:
                best, first, second = square, origin, point
    centre_u, centre_v, widest = (u[first] + u[second]) / 2, (v[first] + v[second]) / 2, 0.0
    for point in range(len(u)):
        radii[point] = math.sqrt((u[point] - centre_u) ** 2 + (v[point] - centre_v) ** 2)
        widest = max(widest, radii[point])
    for point in range(len(u)):
        if (radii[point] + widest) ** 2 > best * (1 + 1e-12):
            for other in range(point):
                square = (u[point] - u[other]) ** 2 + (v[point] - v[other]) ** 2
                if square > best:
                    best, first, second = square, other, point
    if not best > 0:
        return 1.0, 0.0
    return (u[second] - u[first]) / math.sqrt(best), (v[second] - v[first]) / math.sqrt(best)


@compiled
def _longest_chords(u: Array, v: Array) -> Array:
    directions, radii = np.empty((len(u), 2)), np.empty(u.shape[1])
    for path in range(len(u)):
        directions[path, 0], directions[path, 1] = _longest_chord(u[path], v[path], radii)
    return directions


@compiled
def _resolved(u: Array, v: Array, directions: Array) -> Array:
    """A row for each path and each of its `directions` (paths, directions, 2)."""
    each = directions.shape[1]
    resolved = np.empty((each * len(u), u.shape[1]))
    for row in range(len(resolved)):
        path = row // each
        cos, sin = directions[path, row % each, 0], directions[path, row % each, 1]
        for instant in range(u.shape[1]):
            resolved[row, instant] = cos * u[path, instant] + sin * v[path, instant]
    return resolved


@compiled
def _main_direction(u: Array, v: Array, along: Array, start: Array, end: Array, count: Array) -> Array:
    """The mean direction, weighed by damage, in which the cycles that were counted `along` really run."""
    directions = along.copy()
    for path in range(len(u)):
        sum_u, sum_v = 0.0, 0.0
        for cycle in range(start.shape[1]):
            a, b = start[path, cycle], end[path, cycle]
            change_u, change_v = u[path, a] - u[path, b], v[path, a] - v[path, b]
            seen = change_u * along[path, 0] + change_v * along[path, 1]
            weight = count[path, cycle] * seen * abs(seen) ** (_SLOPE - 2)
            sum_u, sum_v = sum_u + weight * change_u, sum_v + weight * change_v
        length = math.hypot(sum_u, sum_v)
        if length > 0:
            directions[path, 0], directions[path, 1] = sum_u / length, sum_v / length
    return directions


@compiled
def _loop_extremes(normal: Array, resolved: Array, start: Array, end: Array, count: Array) -> tuple[Array, Array]:
    """The highest and lowest of `normal` from each cycle's start, past its end, until the shear is back where it began.

    That return may fall between two instants. Half a cycle stops at its end.
    """
    highest, lowest = np.zeros(start.shape), np.zeros(start.shape)
    for row in range(len(start)):
        values, shear = normal[row // 2], resolved[row]
        for cycle in range(start.shape[1]):
            instant, turn = start[row, cycle], end[row, cycle]
            level, heading = shear[instant], shear[turn] - shear[instant]
            high = low = values[instant]
            turned, closed = False, count[row, cycle] == 0
            while not closed:
                before, instant = instant, instant + 1 if instant + 1 < len(shear) else 0
                value = values[instant]
                if turned and not (shear[instant] - level) * heading > 0:
                    share = (level - shear[before]) / (shear[instant] - shear[before])
                    value, closed = values[before] + share * (value - values[before]), True
                elif instant == turn:
                    turned, closed = True, count[row, cycle] < 1
                high, low = max(high, value), min(low, value)
            highest[row, cycle], lowest[row, cycle] = high, low
    return highest, lowest
