"""The planes of largest shear, which need no search.

Between two states, the shear changes most on the two planes at 45 degrees to the highest and the lowest principal
direction of their difference. So the pair of instants that lies farthest apart in shear gives the planes. There are
more where other pairs tie with it, and a whole cone of them where two principal values tie. The most severe governs.

In a history, many smaller cycles may shear a plane that the largest leaves alone. So the plane on which shear alone
does the most damage is found too, and is tried if that damage is over twice as much as on the planes of largest shear.

Shear here is that of the strain where the states hold one, and otherwise that of the stress.
"""

import math

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, inner
from fe_fatigue.loading.counting import count_signals
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.plane_search import Severity, highest_of_each
from fe_fatigue.loading.principal import normal_components, principal_directions, principal_spread
from fe_fatigue.loading.superposition import fill_corners, starting_pair, states_at

_TIE = 5e-5  # Shear ranges this close tie: solvers print six figures.
_CONE = np.radians(np.arange(0, 360, 5))
_BUSIER = 2.0
_SLOPES = 2.0, 15.0  # Of damage against load; a measured one is held within these.
_HALF = math.sqrt(0.5)
# In a principal frame, pairs of directions whose difference in normal stress is a shear. They span every shear.
_SEEDS = [np.eye(3)[[a, b]] for a, b in ((0, 2), (0, 1), (1, 2))]
_SEEDS += [_HALF * np.array([a + b, a - b]) for a, b in _SEEDS]


def sheared(states: Array) -> Array:
    """The tensor whose shear is counted."""
    return np.ascontiguousarray(states[..., -6:])


def ordered_frame(pairs: Array) -> tuple[Array, Array]:
    """The principal directions (n, 3, 3) and values (n, 3) of the difference of each pair, from the highest."""
    frame = principal_directions(pairs)
    values = normal_components(pairs[:, :1] - pairs[:, 1:], frame, 0)[..., 0]
    order = np.arange(len(pairs))[:, None], np.argsort(-values, axis=1)
    return frame[order], values[order]


def bisectors(frame: Array) -> Array:
    """The two planes (n, 2, 3) at 45 degrees to the first and the last direction."""
    return _HALF * np.stack([frame[:, 0] + frame[:, -1], frame[:, 0] - frame[:, -1]], axis=1)


def widest_shear_pairs(tensors: Array, load: Load) -> tuple[Array, Array]:
    """The nodes (rows,) and states (rows, 2, 6) of every pair that ties for a node's largest shear range."""
    found, ranges = zip(*(_widest_pairs(tensors, corners) for corners in load.corners), strict=True)  # By history.
    offsets = np.cumsum([0, *map(len, load.corners[:-1])])
    owners = np.concatenate([pairs[:, 0] for pairs in found])
    rows = np.concatenate([pairs[:, 1:] + offset for pairs, offset in zip(found, offsets, strict=True)])
    own_range = np.concatenate([each[pairs[:, 0]] for pairs, each in zip(found, ranges, strict=True)])
    beaten = own_range < (1 - _TIE) * np.max(ranges, axis=0)[owners]  # By a pair of another history.
    kept = np.flatnonzero(~beaten)
    kept = kept[np.argsort(owners[kept], kind="stable")]
    return owners[kept], states_at(tensors[owners[kept]], np.concatenate(load.corners), rows[kept])


def largest_shear_planes(severity: Severity, owners: Array, pairs: Array, turning: Array) -> tuple[Array, Array]:
    """Two planes (n, 2, 3) at each node, of which one governs, and the frame of the node's first pair.

    The planes of a cone differ only where the stress is `turning`.
    """
    frame, values = ordered_frame(pairs)
    planes = bisectors(frame)
    tied = np.flatnonzero(np.bincount(owners)[owners] > 1)  # The pairs of the nodes that have several.
    gaps = -np.diff(values, axis=1)
    cone = np.flatnonzero(turning[owners] & (gaps.min(axis=1) < _TIE * gaps.sum(axis=1)))
    nodes = np.concatenate([np.repeat(owners[tied], 2), np.repeat(owners[cone], len(_CONE))])
    normals = np.concatenate([planes[tied].reshape(-1, 3), _cones(frame[cone], gaps[cone]).reshape(-1, 3)])
    first = np.searchsorted(owners, np.arange(len(turning)))
    return _with_most_severe(severity, planes[first], nodes, normals), frame[first]


def _cones(frame: Array, gaps: Array) -> Array:
    """The normals (n, planes, 3) at 45 degrees to the one principal direction whose value does not tie."""
    axis_first = np.where((gaps[:, 0] > gaps[:, 1])[:, None, None], frame, frame[:, ::-1])
    return _HALF * np.column_stack([np.ones(len(_CONE)), np.cos(_CONE), np.sin(_CONE)]) @ axis_first


def with_busiest_plane(severity: Severity, planes: Array, tensors: Array, frame: Array, load: Load) -> Array:
    """`planes`, of which the first gives way to one that shear alone damages far more, if that one is more severe."""
    nodes = np.arange(len(tensors))
    # The slope of the damage against the load, measured on the first plane.
    slope = (severity(nodes, planes[:, 0], 1.0) - severity(nodes, planes[:, 0], 0.9)) / -math.log(0.9)
    slope = np.clip(np.nan_to_num(slope, nan=_SLOPES[1]), *_SLOPES)[:, None]

    # From each seed, take a step towards more damage. From the best of those, take one more.
    damages, towards = zip(*(_shear_damage(tensors, seed @ frame, load, slope) for seed in _SEEDS), strict=True)
    tried = [_shear_damage(tensors, _extreme_directions(each), load, slope) for each in towards]
    best = np.argmax([damage for damage, _ in tried], axis=0)
    directions = _extreme_directions(np.array([each for _, each in tried])[best, nodes])

    # The first seed is the pair of directions of the largest shear.
    busier = np.flatnonzero(_shear_damage(tensors, directions, load, slope)[0] > _BUSIER * damages[0])
    normals = np.concatenate([planes[busier], bisectors(directions[busier])], axis=1)
    return _with_most_severe(severity, planes, np.repeat(busier, 4), normals.reshape(-1, 3))


def _shear_damage(tensors: Array, directions: Array, load: Load, slope: Array) -> tuple[Array, Array]:
    """The sum of range^slope of the shear between two directions, and the tensor along which that sum rises fastest."""
    values = normal_components(tensors, np.ascontiguousarray(directions), 0)
    counted = count_signals([values[:, 0] - values[:, 1]], load, None)
    change = counted.ends.first_stress - counted.ends.second_stress
    weight = counted.times * np.abs(change) ** (slope - 1) * np.sign(change)
    first, second = (states_at(tensors, load.weights, at.astype(np.int64, "C")) for at in (counted.start, counted.end))
    return (weight * change).sum(axis=1), np.einsum("nc,nck->nk", weight, first - second)


def _extreme_directions(tensors: Array) -> Array:
    """The directions (n, 2, 3) of the highest and the lowest principal value."""
    unit = tensors / np.maximum(np.abs(tensors).max(axis=1, keepdims=True), 1e-300)
    return ordered_frame(np.stack([unit, np.zeros_like(unit)], axis=1))[0][:, ::2]


def _with_most_severe(severity: Severity, planes: Array, nodes: Array, normals: Array) -> Array:
    """`planes`, in which the first of each of the `nodes` becomes the most severe of its `normals`."""
    best = highest_of_each(nodes, severity(nodes, normals, 1.0))
    planes[nodes[best], 0] = normals[best]
    return planes


@inner
def _shear_range(tensors: Array, a: int, b: int, floor: float) -> float:
    """The highest less the lowest principal value of a difference, or a cheap upper bound if that is below `floor`."""
    xx, yy, zz = tensors[a, 0] - tensors[b, 0], tensors[a, 1] - tensors[b, 1], tensors[a, 2] - tensors[b, 2]
    xy, yz, xz = tensors[a, 3] - tensors[b, 3], tensors[a, 4] - tensors[b, 4], tensors[a, 5] - tensors[b, 5]
    bound = math.sqrt(2 / 3 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 4 * (xy * xy + yz * yz + xz * xz))
    return bound if bound < floor else principal_spread((xx, yy, zz, xy, yz, xz))


@compiled
def _widest_pairs(states: Array, corners: Array) -> tuple[Array, Array]:
    """Rows of a node and two rows of `corners`, for every pair that ties for its largest range; and those ranges.

    No pair is farther apart than its two distances from a centre add up to, which rules out most pairs unseen.
    """
    count = len(corners)
    found, ranges = [(0, 0, 0)][:0], np.zeros(len(states))
    tensors, radii = np.empty((count + 1, 6)), np.empty(count)
    for node in range(len(states)):
        fill_corners(states[node], corners, tensors)
        best, _, _, _ = starting_pair(_shear_range, tensors, radii)
        close = [(0.0, 0, 0)][:0]
        for a in range(count if best > 0 else 0):
            for b in range(a):
                if radii[a] + radii[b] >= (1 - _TIE) * best:
                    distance = _shear_range(tensors, a, b, (1 - _TIE) * best)
                    if distance >= (1 - _TIE) * best:
                        best = max(best, distance)
                        close.append((distance, a, b))
        for distance, a, b in close:
            if distance >= (1 - _TIE) * best:
                found.append((node, a, b))
        if not best > 0:
            found.append((node, 0, 0))
        ranges[node] = best
    pairs = np.empty((len(found), 3), np.int64)
    for row in range(len(found)):
        pairs[row, 0], pairs[row, 1], pairs[row, 2] = found[row]
    return pairs, ranges
