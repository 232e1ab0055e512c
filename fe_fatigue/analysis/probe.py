"""One node worked through again, with each of the material's data sets that counts at its temperature."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst
from fe_fatigue.notch.averaging import Paths
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.surface_lives import assess, intervals, start_paths


class Probe(NamedTuple):
    """One node under one data set."""

    share: float  # The weight of the data set.
    evaluator: Evaluator
    worst: Worst  # The node's own most damaging cycle.
    path: Paths | None  # None below the surface.
    length: float  # 0 where nothing was averaged.
    outcome: Outcome  # After averaging.
    states: Array  # The tensors, after averaging.


def probes(case: Case, node: int, averaged: bool) -> list[Probe]:
    """A probe for each data set, the one with the greatest share first."""
    body, nodes, found = case.body, np.array([node]), []
    shares, started = case.shares(nodes)[:, 0], None
    if body.mesh.dimension and case.one_frame and body.exposed[node]:
        started = start_paths(case, nodes, np.ones(1), int(intervals(case, nodes)[0]))
    for index in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]:
        evaluator, states = case.evaluators[index], body.states[nodes]
        single = evaluator.load.single_cycle
        worst = evaluator.cycle(evaluator.pairs(states)) if single else evaluator.count(states).worst
        path = started
        if started and averaged:
            outcome, states, lengths, direction, _, _ = assess(case, [index], started)[0]
            path, length = started.along(direction), float(lengths[0])
        else:
            length, outcome = 0.0, evaluator(states)
        found.append(Probe(float(shares[index]), evaluator, worst, path, length, outcome, states))
    return found
