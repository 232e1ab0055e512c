"""The life of every node by the notch method."""

from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.core.status import Status
from fe_fatigue.life.evaluator import Outcome
from fe_fatigue.life.nodal_lives import Lives, blended, matters
from fe_fatigue.notch.averaging import Paths, assess
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.effective import share_downhill
from fe_fatigue.notch.ownership import Roots, inner_owners, side_owners

_STRESSED = 0.3  # Of the highest stress. A surface in compression has no damage, but its path may.


def _loaded(case: Case, own: Lives) -> Array:
    overloaded = own.status & np.uint16(Status.OVERLOAD) > 0
    return matters(own.life) | overloaded | (case.body.intensity > _STRESSED * np.nanmax(case.body.intensity))


def averaged(case: Case, nodes: Array, scale: Array | None = None) -> tuple[Outcome, Roots]:
    """For nodes on a free surface. Each keeps its own temperature along its path."""
    shares = np.broadcast_to(case.shares(nodes), (len(case.evaluators), len(nodes)))
    used = np.flatnonzero(shares.any(axis=1))
    outcomes, traits = [], []
    with np.errstate(all="ignore"):
        for index in used:
            paths = Paths.start(case.body, case.evaluators[index], nodes, case.notch.path == "gradient", scale)
            paths = replace(paths, known=case.routes)
            result, heading = assess(paths, case.notch, case.distances[index], case.effective), paths.heading
            outcomes.append((paths.evaluator, Outcome(*result[:4])))
            traits.append((result.direction, heading.normal, result.length, heading.sharpness, result.peak))
        *others, peaks = (np.array(each) for each in zip(*traits, strict=True))
        direction, normal, length, sharpness = (each[shares[used].argmax(axis=0), range(len(nodes))] for each in others)
        peak = np.where(shares[used] > 0, shares[used] * peaks, 0.0).sum(axis=0)
        spacing = case.body.surface.spacing[case.body.rows[nodes]]
        return blended(outcomes, shares[used]), Roots(nodes, direction, normal, length, spacing, peak, sharpness)


def notch_lives(case: Case, own: Lives, workers: Workers) -> Lives:
    body = case.body
    life, equivalent, status, peak = own.life.copy(), own.equivalent.copy(), own.status.copy(), own.peak.copy()
    loaded = _loaded(case, own)
    status |= Status.NOT_AVERAGED.where(~loaded & ~np.isnan(life))
    nodes, inner = np.flatnonzero(loaded & (body.rows >= 0)), np.flatnonzero(loaded & (body.rows < 0))
    found = []
    for outcome, roots in workers.map("paths", partial(averaged, case), _blocks(case, nodes, 33)):
        life[roots.nodes], equivalent[roots.nodes], peak[roots.nodes] = outcome.life, outcome.equivalent, outcome.peak
        status[roots.nodes] = outcome.status | status[roots.nodes] & np.uint16(Status.TEMPERATURE_OUT_OF_RANGE)
        found.append(roots)
    source = np.arange(len(life))  # The node whose life each is given.

    def give(members: Array, owners: Array) -> None:
        members, owners = members[owners >= 0], roots.nodes[owners[owners >= 0]]
        status[members] |= np.uint16(Status.WITHIN_NOTCH)
        peak[members] = np.minimum(peak[members], peak[owners])  # Nor is it overloaded unless its root is.
        status[members] &= status[owners] | ~np.uint16(Status.OVERLOAD)
        shorter = life[members] < life[owners]
        for array in (life, equivalent, source):
            array[members[shorter]] = array[owners[shorter]]

    if found:
        roots = Roots(*(np.concatenate(each) for each in zip(*found, strict=True)))
        roots = roots.take(np.argsort(life[roots.nodes], kind="stable"))
        give(roots.nodes, side_owners(body.topology.points, roots, equivalent[roots.nodes], workers))
        roots = roots.take(np.argsort(life[roots.nodes], kind="stable"))
        give(inner, inner_owners(body.topology.points, roots, inner, equivalent[inner], workers))
    status[inner] |= Status.SUBSURFACE.where(status[inner] & np.uint16(Status.WITHIN_NOTCH) == 0)
    raised = np.flatnonzero(source != np.arange(len(life)))
    return Lives(life, own.life, equivalent, status, peak, np.array([raised, source[raised]]))


def effective_distances(case: Case, own: Lives, workers: Workers) -> Array:
    """A plain wall is searched only if no notch is worse: its path would find that notch's field, and not its own."""
    body = case.body
    roots = _loaded(case, own) & (body.rows >= 0)
    hollow = roots & (body.surface.hollowness.max(axis=1) > 0)[body.rows]
    nodes = np.flatnonzero(hollow | (roots & (own.equivalent > own.equivalent[hollow].max(initial=0))))
    lengths, blocks = np.full(len(roots), np.nan), _blocks(case, nodes, 128)
    for block, found in zip(blocks, workers.map("effective distances", partial(_search, case), blocks), strict=True):
        lengths[block] = found
    sources = np.flatnonzero(~np.isnan(lengths))
    sources = sources[np.argsort(-own.equivalent[sources], kind="stable")]
    share_downhill(body.topology, sources, lengths, own.equivalent, roots & np.isnan(lengths))
    return lengths


def _search(case: Case, nodes: Array) -> Array:
    """With the constants of the nearest temperature."""
    nearest, lengths = np.broadcast_to(case.shares(nodes).argmax(axis=0), nodes.shape), np.empty(len(nodes))
    with np.errstate(all="ignore"):
        for index in np.unique(nearest):
            paths = Paths.start(
                case.body, case.evaluators[index], nodes[nearest == index], case.notch.path == "gradient"
            )
            lengths[nearest == index] = paths.effective_distance()
    return lengths


def _blocks(case: Case, nodes: Array, samples: int) -> list[Array]:
    size = max(1, 600_000 // (samples * (case.body.states[0].size + 12)))
    return [nodes[part] for part in slices(len(nodes), size)]
