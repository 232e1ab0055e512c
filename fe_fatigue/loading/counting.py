"""From tensor histories to counted cycles, on planes that stay fixed.

A history is a weighted sum of solved steps, and a plane's normal stress is linear in the tensor. So each step is
resolved on the plane once, and the same weights turn those few numbers into the plane's signal. That signal is
rainflow counted, which pairs the instants into cycles; the stress and strain at those instants are a cycle's ends.

Where one factor drives the whole load, every signal turns at the same instants, and they are paired only once.
Under von Mises, the instants are paired on one plane, and each pair of whole tensors is then reduced.
Several missions are counted one by one, and their cycles listed together, each with its mission's share.
"""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.loading.load import History, Load
from fe_fatigue.loading.plasticity import NotchRule
from fe_fatigue.loading.principal import normal_components, principal_directions
from fe_fatigue.loading.reductions import Ends, von_mises
from fe_fatigue.loading.superposition import largest_range, signals, states_at


class Counted(NamedTuple):
    """Arrays with a row for each plane of each node, and a column for each cycle."""

    ends: Ends
    start: Array  # This and the next are instants: rows of `Load.weights`.
    end: Array
    times: Array  # How many times the cycle comes in a repeat; 0 where a row is padded.


def widest_pair(states: Array, load: Load) -> Array:
    """The two states (n, 2, columns) of each node's largest range, in whichever mission it lies."""
    pairs, ranges = zip(*(largest_range(states, corners) for corners in load.corners), strict=True)
    mission = np.argmax(ranges, axis=0)
    offsets = np.cumsum([0, *map(len, load.corners)])
    rows = np.array(pairs)[mission, np.arange(len(states))] + offsets[mission, None]
    return states_at(states, np.concatenate(load.corners), rows)


def count_on_planes(states: Array, normals: Array, load: Load, rule: NotchRule | None) -> Counted:
    """Count the normal stress on each plane; or the normal strain, where a criterion takes it as it is."""
    steps, columns = states.shape[1:]
    parts = [normal_components(states, normals, first).reshape(-1, steps) for first in range(0, columns, 6)]
    return count_signals(parts, load, rule)


def count_signals(parts: list[Array], load: Load, rule: NotchRule | None) -> Counted:
    """`parts` is a list of each step's stress (rows, steps) and then, if there is one, its strain."""
    return joined([_on_planes(parts, history, rule) for history in load.histories], load)


def _on_planes(parts: list[Array], history: History, rule: NotchRule | None) -> Counted:
    if history.shared_cycles and not rule:  # The instants are paired already, and only the ends are needed.
        start, end, count = history.shared_cycles
        ends = Ends(*(signals(part, history.weights[at].T.copy()) for part in parts for at in (start, end)))
        return Counted(ends, *(np.broadcast_to(each, ends[0].shape) for each in (start, end, count)))
    stress, *strain = (signals(part, history.weights.T.copy()) for part in parts)
    start, end, count = history.cycles(strain[0] if strain and not rule else stress)
    if rule:
        stress, extra_strain = history.followed(rule, stress)
        strain = [elastic + extra_strain for elastic in strain]
    ends = Ends(*(at_instants(signal, at) for signal in (stress, *strain) for at in (start, end)))
    return Counted(ends, start, end, count)


def principal_planes(states: Array, load: Load) -> Array:
    """The normals (n, planes, 3) of the largest range in each family of missions or blocks."""
    return np.hstack([principal_directions(widest_pair(states, family)) for family in load.families])


def count_von_mises(
    states: Array, normals: Array, load: Load, rule: NotchRule | None, elasticity: tuple[float, float]
) -> Counted:
    """`normals` are the `principal_planes`."""
    counted: dict[History, Counted] = {}
    for family, frame in zip(load.families, np.split(normals, len(load.families), axis=1), strict=True):
        counted |= _von_mises_cycles(states, frame.copy(), family, rule, elasticity)
    return joined([counted[history] for history in load.histories], load)


def _von_mises_cycles(
    states: Array, frame: Array, load: Load, rule: NotchRule | None, elasticity: tuple[float, float]
) -> dict[History, Counted]:
    """Pair the cycles on the plane of the largest range, and reduce each pair of tensors."""
    widest = widest_pair(states, load)
    normal, extremes = _plane_of_largest_range(widest, frame)
    values = normal_components(states, normal, 0)[:, 0].copy()
    # A notch rule follows this plane's signal, stretched so that the largest cycle spans its von Mises values.
    high, low = von_mises(widest[:, 0], widest[:, 1], elasticity)[:2]
    span = np.ptp(extremes, axis=1)
    gain = np.where(span > 0, (high - low) / span, 0.0)[:, None]
    offset = low[:, None] - gain * extremes.min(axis=1, keepdims=True)
    counted = {}
    for history in load.histories:
        signal = signals(values, history.weights.T.copy())
        signal = offset + gain * signal if rule else signal
        start, end, count = history.cycles(signal)
        first, second = (states_at(states, history.weights, at.astype(np.int64)) for at in (start, end))
        ends = von_mises(first, second, elasticity)
        if rule:
            stress, extra = history.followed(rule, signal)
            shifts = [(at_instants(each, start) + at_instants(each, end)) / 2 for each in (stress - signal, extra)]
            ends = _loops(ends, rule, *shifts)
        counted[history] = Counted(ends, start, end, count)
    return counted


def _plane_of_largest_range(pairs: Array, frame: Array) -> tuple[Array, Array]:
    """Its normal (n, 1, 3), and the two normal stresses (n, 2) on it. In a tie, the higher mean wins."""
    nodes, stresses = np.arange(len(pairs)), normal_components(pairs, frame, 0)
    plane = (np.abs(stresses[..., 0] - stresses[..., 1]) + 1e-6 * stresses.sum(axis=2)).argmax(axis=1)
    return frame[nodes, plane][:, None].copy(), stresses[nodes, plane]


def _loops(ends: Ends, rule: NotchRule, stress_shift: Array, strain_shift: Array) -> Ends:
    """Each elastic cycle as a Masing loop, about a mean that the history before it has shifted."""
    elastic = (ends.first_stress - ends.second_stress) / 2
    amplitude, extra = (each[..., 0] for each in rule.follow(elastic[..., None]))
    mean = ends.first_stress - elastic + stress_shift
    if not ends.first_strain.size:
        return Ends(mean + amplitude, mean - amplitude)
    strains = ends.first_strain + strain_shift + extra, ends.second_strain + strain_shift - extra
    return Ends(mean + amplitude, mean - amplitude, *strains)


def joined(counted: list[Counted], load: Load) -> Counted:
    """The cycles of each of the load's histories, as one list."""
    if len(counted) == 1 and load.histories[0].share == 1:
        return counted[0]
    offsets = np.cumsum([0, *(len(history.weights) for history in load.histories[:-1])])
    return Counted(
        Ends(*map(np.hstack, zip(*(each.ends for each in counted), strict=True))),
        np.hstack([each.start + offset for each, offset in zip(counted, offsets, strict=True)]),
        np.hstack([each.end + offset for each, offset in zip(counted, offsets, strict=True)]),
        np.hstack([each.times * history.share for each, history in zip(counted, load.histories, strict=True)]),
    )


@compiled
def at_instants(series: Array, instants: Array) -> Array:
    """Each row of `series` at its own `instants`."""
    values = np.empty(instants.shape)
    for row in range(len(instants)):
        for index in range(instants.shape[1]):
            values[row, index] = series[row, instants[row, index]]
    return values
