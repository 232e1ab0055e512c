"""The life of every node: first its own, then by the notch method."""

from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.core.status import Status
from fe_fatigue.life import temperature as thermal
from fe_fatigue.life.nodal_lives import Block, Lives, local_in_full
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.effective import effective_distances
from fe_fatigue.notch.notch_lives import notch_lives


def all_lives(case: Case, workers: Workers) -> tuple[Case, Lives]:
    """The lives, and the case with any effective distances filled in."""
    if case.notch.method == "none":
        return case, local_lives(case, workers)
    with workers.meanwhile(lambda: case.body.exposed):
        own = local_lives(case, workers)
    if case.notch.method == "effective-distance":
        case = replace(case, effective=effective_distances(case, own, workers))
    return case, replace(notch_lives(replace(case, instants=own.instants), own, workers), planes=own.planes)


def local_lives(case: Case, workers: Workers) -> Lives:
    """From each node's own stress, in blocks that the workers share."""
    states, assessed = case.body.states, case.assessed
    life, equivalent, peak = (np.empty(len(states)) for _ in range(3))
    status = np.empty(len(states), np.uint16)
    parts = slices(len(states), case.evaluators[0].block_size)
    blocks = [Block(states[part], assessed[part], case.shares(part)) for part in parts]
    found = workers.map("nodes", partial(local_in_full, case.evaluators), blocks)
    planes: dict[int, Array] = {}
    instants = None if case.evaluators[0].load.single_cycle else np.empty((len(states), 2), np.int32)
    for part, (outcome, searched, ends) in zip(parts, found, strict=True):
        life[part], equivalent[part], status[part], peak[part] = outcome
        if instants is not None and ends is not None:
            instants[part] = ends
        for at, normals in searched.items():
            if at not in planes:
                planes[at] = np.zeros((len(states), *normals.shape[1:]))
            planes[at][part] = normals
    if isinstance(case.temperature, np.ndarray) and case.stated:
        status |= Status.TEMPERATURE_OUT_OF_RANGE.where(thermal.outside(case.temperature, case.stated))
    missing = np.flatnonzero(~assessed)
    life[missing] = equivalent[missing] = peak[missing] = np.nan
    status[missing] = Status.NOT_ASSESSED
    if case.excluded is not None:
        status[case.excluded] = Status.EXCLUDED
    return Lives(life, life, equivalent, status, peak, planes=planes, instants=instants)
