"""One node worked through again, with each of the material's data sets that has a say there."""

from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst
from fe_fatigue.notch.averaging import Paths, assess, mean_states
from fe_fatigue.notch.case import Case


class Probe(NamedTuple):
    share: float
    evaluator: Evaluator
    worst: Worst  # The node's own most damaging cycle.
    path: Paths | None  # None below the surface.
    length: float  # 0 where nothing was averaged.
    outcome: Outcome  # After averaging.
    states: Array  # Likewise.


def probes(case: Case, node: int, averaged: bool) -> list[Probe]:
    """The one with the greatest share first."""
    body, nodes, found = case.body, np.array([node]), []
    shares = case.shares(nodes)[:, 0]
    for index in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]:
        evaluator, states = case.evaluators[index], body.states[nodes]
        single = evaluator.load.single_cycle
        worst = evaluator.cycle(evaluator.pairs(states)) if single else evaluator.count(states).worst
        path = None
        if body.mesh.dimension and case.one_frame and body.rows[node] >= 0:
            path = Paths.start(body, evaluator, nodes, case.notch.path == "gradient")
        if path and averaged:
            result = assess(path, case.notch, case.distances[index], case.effective)
            path, length, outcome = path.along(result.direction), float(result.length[0]), Outcome(*result[:4])
            states = mean_states(path.samples(result.length)[0], case.notch.method == "point")
        else:
            length, outcome = 0.0, evaluator(states)
        found.append(Probe(float(shares[index]), evaluator, worst, path, length, outcome, states))
    return found
