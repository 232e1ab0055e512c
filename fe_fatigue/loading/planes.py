"""Which planes are tried at each node. The most damaging of them governs.

`states` is (nodes, steps, 6 or 12). Each function returns normals (nodes, planes, 3).

A node whose stress only grows and shrinks is proportional. Its principal frame holds the answer, or nearly, so only
the other nodes, whose stress is `turning`, can need a search. For a criterion of normal stress, a bound then shows for
most of those that no plane can beat a principal one, or that only a plane close to it can.
"""

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.plane_bound import room_to_gain
from fe_fatigue.loading.plane_search import Severity, climbed, most_severe_on_mohrs_circle, most_severe_plane
from fe_fatigue.loading.principal import TIE, principal_directions
from fe_fatigue.loading.shear_planes import (
    largest_shear_planes,
    ordered_frame,
    sheared,
    widest_shear_pairs,
    with_busiest_plane,
)

_NO_GAIN = 2e-4  # In stress: under 0.5% in life on any slope up to 25.
_ONE_PEAK = np.radians(15)  # A cone this narrow holds only one peak of damage, so a climb finds it.


def with_critical_plane(severity: Severity, states: Array, widest: Array, load: Load | None) -> Array:
    """For a criterion of normal stress: the principal planes of the `widest` pair of states, and the most severe plane.

    With no `load`, here and below, the states are the two ends of one cycle.
    """
    frame, turning = principal_directions(widest), np.flatnonzero(_turning(states, load))
    axis, gain, cone, sizes = room_to_gain(states[turning], widest[turning], frame[turning], load)
    has_steps = load is not None and states.shape[2] > 6  # The strain is counted, and the stress goes with it.
    may_gain, one_peak = ~(gain <= _NO_GAIN), (cone < _ONE_PEAK) & (not has_steps)
    to_climb, to_search = may_gain & one_peak, may_gain & ~one_peak

    found = frame[:, :1].copy()
    found[turning[to_climb], 0] = climbed(severity, frame, turning[to_climb], axis[to_climb])
    bounds = None if has_steps else sizes[to_search]
    found[turning[to_search], 0] = most_severe_plane(severity, frame, turning[to_search], has_steps, bounds)

    # The lattices can miss a narrow peak of tension. Climb from it too, and keep the better plane.
    owners, starts = _narrow_tension(widest, turning[to_search])
    again = np.unique(owners)
    found[again, 0] = climbed(severity, frame, np.append(again, owners), np.vstack([found[again, 0], starts]))
    return np.hstack([frame, found])


def _narrow_tension(widest: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes and directions of a tension that is smaller than the compression beside it, at either end of a range.

    Such a tension falls off faster than the lattices allow for, and to some criteria only tension does damage.
    """
    ends = widest[nodes, :, :6].reshape(-1, 1, 6)
    directions, values = ordered_frame(np.hstack([ends, np.zeros_like(ends)]))
    narrow = (values[:, 0] > 0) & (values[:, 0] < -values[:, 2])
    return np.repeat(nodes, 2)[narrow], directions[narrow, 0]


def shear_planes(choice: str, severity: Severity, states: Array, load: Load | None) -> Array:
    """For a criterion of shear. `choice` is its `plane`: "largest-shear" or "most-damage"."""
    tensors, turning, nodes = sheared(states), _turning(states, load), np.arange(len(states))
    owners, pairs = widest_shear_pairs(tensors, load) if load else (nodes, tensors)
    if choice == "largest-shear":
        planes, frame = largest_shear_planes(severity, owners, pairs, turning)
        if load is None or (len(load.histories) == 1 and load.histories[0].shared_cycles):
            return planes  # Every cycle runs the same way.
        return with_busiest_plane(severity, planes, tensors, frame, load)
    frame, found = ordered_frame(pairs[np.searchsorted(owners, nodes)])[0], np.empty((len(states), 1, 3))
    found[turning, 0] = most_severe_plane(severity, frame, nodes[turning], has_steps=load is not None)
    found[~turning, 0] = most_severe_on_mohrs_circle(severity, frame, nodes[~turning])
    return found


def _turning(states: Array, load: Load | None) -> Array:
    """Whether each node's stress is non-proportional."""
    if load and load.proportional:
        return np.zeros(len(states), bool)
    return _not_parallel(states, load.envelope if load else np.ones(2))


@compiled
def _not_parallel(states: Array, envelope: Array) -> Array:
    """Whether some step, in its stress or its strain, is no multiple of the largest step, to six figures."""
    found = np.zeros(len(states), np.bool_)
    for node in range(len(states)):
        steps, lead, highest = states[node], 0, 0.0
        for step in range(len(steps)):
            square = 0.0
            for column in range(6):
                square += (envelope[step] * steps[step, column]) ** 2
            if square > highest:
                lead, highest = step, square
        for step in range(len(steps) if highest > 0 else 0):
            factor = 0.0
            for column in range(6):
                factor += envelope[lead] ** 2 * steps[lead, column] * steps[step, column] / highest
            for first in range(0, steps.shape[1], 6):
                rest, size = 0.0, 0.0
                for column in range(first, first + 6):
                    rest += (envelope[step] * (steps[step, column] - factor * steps[lead, column])) ** 2
                    size += (envelope[lead] * steps[lead, column]) ** 2
                found[node] |= rest > TIE**2 * size
    return found
