"""A bound on how much more severe than a principal plane any other can be, found without counting a cycle.

Take the principal frame of the largest range, and call the normal stress on its first axis the lead. Every component of
the stress in that frame is a share of the lead, plus a remainder. Measure each remainder against the lead, by its
range or by its peak, whichever is the larger part. The normal stress on a plane at an angle a from the first axis is
then no more severe than the lead times

    cos^2 a + 2 turning sin a cos a + lateral sin^2 a,

where `turning` comes from the shears on the first axis, and `lateral` from the other components. If `lateral` is
below 1, this passes 1 only within a cone round the first axis, and only by turning^2 / (1 - lateral).

For one cycle that is a proof, given that damage rises with the range and the peak. For a history, a remainder's range
is raised to allow for all its smaller cycles, which proves it for amplitudes on any slope of 3 or more.
"""

import math
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.loading.load import Load
from fe_fatigue.model.tensors import from_matrix, to_matrix

_LEAST_SLOPE = 3.0


class Room(NamedTuple):
    """All but the axis are infinite where nothing can be said."""

    axis: Array  # (n, 3): the lead's.
    gain: Array  # The most by which a plane can pass the lead.
    cone: Array  # The angle from the axis within which such a plane lies.
    sizes: Array  # (n, 3, 3), in the frame. A plane n is no more severe than the lead times |n| sizes |n|.


def room_to_gain(states: Array, widest: Array, frame: Array, load: Load | None) -> Room:
    """With no `load`, the states are the two ends of one cycle."""
    nodes, change = np.arange(len(states)), _in_frame(widest[:, :1, :6] - widest[:, 1:, :6], frame)[:, 0]
    order = np.argsort(-np.abs(change[:, :3]), axis=1)
    frame, unknown = frame[nodes[:, None], order], np.full(len(nodes), np.inf)
    if load and any(history.counts is not None for history in load.histories):  # Its rows are not one history.
        return Room(frame[:, 0], unknown, unknown, np.full(frame.shape, np.inf))
    sizes = np.zeros((len(nodes), 6))
    for first in range(0, states.shape[2], 6):  # The stress, and then any strain.
        tensors, ends = (_in_frame(each[..., first : first + 6], frame) for each in (states, widest))
        shares = np.maximum((ends[:, 0] - ends[:, 1]) / (ends[:, 0, :1] - ends[:, 1, :1]), 0.0)
        for weights in [history.weights for history in load.histories] if load else [np.eye(2)]:
            sizes = np.maximum(sizes, shares + _remainders(tensors, shares, np.ascontiguousarray(weights)))
    _, yy, zz, xy, yz, xz = sizes.T  # Each over the lead.
    turning, lateral = np.hypot(xy, xz), (yy + zz) / 2 + np.hypot((yy - zz) / 2, yz)
    tangent = np.where(lateral < 1, turning / (1 - lateral), np.inf)
    in_frame = np.empty(frame.shape)
    in_frame[nodes[:, None, None], order[..., None], order[:, None]] = to_matrix(sizes)
    return Room(frame[:, 0], np.where(lateral < 1, turning * tangent, np.inf), np.arctan(2 * tangent), in_frame)


def _in_frame(tensors: Array, frame: Array) -> Array:
    return np.ascontiguousarray(from_matrix(frame[:, None] @ to_matrix(tensors) @ frame[:, None].swapaxes(2, 3)))


@compiled
def _remainders(tensors: Array, shares: Array, weights: Array) -> Array:
    """(n, 6): the size of what is left of each component, over the size of the lead, which is component 0."""
    sizes, signal = np.zeros(shares.shape), np.empty(len(weights))
    for node in range(len(tensors)):
        lead_range, lead_peak = 0.0, 0.0
        for column in range(6):
            signal[:] = 0.0
            for step in range(weights.shape[1]):
                value = tensors[node, step, column] - (shares[node, column] * tensors[node, step, 0] if column else 0.0)
                for instant in range(len(signal)):
                    signal[instant] += value * weights[instant, step]
            high, low, travel = signal[0], signal[0], 0.0
            for instant in range(len(signal)):
                high, low = max(high, signal[instant]), min(low, signal[instant])
                travel += abs(signal[instant] - signal[instant - 1])
            if column == 0:
                lead_range, lead_peak = high - low, high
            elif not (lead_range > 0 and lead_peak > 0):
                sizes[node, column] = math.inf
            else:
                cycles = travel / (2 * (high - low)) if high > low else 1.0
                by_range = (high - low) * cycles ** (1 / _LEAST_SLOPE) / lead_range
                sizes[node, column] = max(by_range, max(high, -low) / lead_peak)
    return sizes
