"""The life that each surface node gets from its own path, between the temperatures of the material's data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import slices
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.life.evaluator import Outcome
from fe_fatigue.life.nodal_lives import blended
from fe_fatigue.notch.averaging import Averaged, Paths
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.directions import SAME_WAY, Search
from fe_fatigue.notch.distance import Distance
from fe_fatigue.notch.routes import FINE, intervals_for
from fe_fatigue.notch.varying_distance import with_distance

_AGREEING = 0.05  # Two paths whose equivalents differ by less than this share leave no doubt.


class Reach(NamedTuple):
    """What a node can claim: those within its `span` that are no more severe than itself, or than its `hump`."""

    span: Array
    hump: Array
    square: Array  # Whether its path is whole, and leaves a notch's wall along the normal.
    folded: Array  # This and the next are those of that wall.
    spacing: Array
    obstructed: Array  # This and the next are as in `Directions`.
    steep: Array


def nominal_span(case: Case, nodes: Array) -> Array:
    """The length at which a direction is sought: 2L, or two cells where there is no L."""
    lengths = np.array([2 * each.typical if each else np.nan for each in case.distances])
    span = lengths[case.leading(nodes)]
    if case.effective is not None:
        span = np.where(np.isnan(case.effective[nodes]), span, case.effective[nodes])
    return np.where(np.isnan(span), 2 * case.body.cell_sizes(nodes), span) if np.isnan(span).any() else span


def intervals(case: Case, nodes: Array) -> Array:
    """How finely each node's path is sampled."""
    if any(each is None or each.exponent for each in case.distances):
        return np.full(len(nodes), FINE)
    longest = max(2 * each.coefficient for each in case.distances if each)
    return intervals_for(case.body, nodes, np.maximum(nominal_span(case, nodes), longest))


def start_paths(case: Case, nodes: Array, scale: Array, count: int = FINE) -> Paths:
    """The nodes' paths, each of `count` intervals."""
    body, load = case.body, case.evaluators[0].load
    instants = _instants(case, nodes, scale) if case.instants is None else case.instants[nodes].astype(np.int64)
    ranges = load.weights[instants[:, 0]] - load.weights[instants[:, 1]]
    search = Search(body, nodes, ranges, nominal_span(case, nodes), count, case.notch.path == "gradient")
    return Paths(body, *(case.known.directions(search) if case.known else search.directions()), instants, scale)


def _instants(case: Case, nodes: Array, scale: Array) -> Array:
    """Of each node's most damaging cycle, by its nearest temperature."""
    instants, leading = np.empty((len(nodes), 2), np.int64), case.leading(nodes)
    for index in np.unique(leading):
        evaluator, rows = case.evaluators[index], np.flatnonzero(leading == index)
        for block in (rows[part] for part in slices(len(rows), evaluator.block_size)):
            instants[block] = evaluator.instants(case.body.states[nodes[block]] * scale[block, None, None])
    return instants


def assess(case: Case, indices: Sequence[int], paths: Paths) -> list[Averaged]:
    """With each of these data sets of the material. Where there are two defensible paths, the shorter life."""
    nodes, method = paths.routes.nodes, case.notch.method
    evaluators = [case.evaluators[at] for at in indices]
    distances = [case.distances[at] or Distance(0.0) for at in indices]
    fixed = np.full(len(nodes), np.nan) if case.effective is None else case.effective[nodes]
    results = with_distance(paths, evaluators, method, distances, fixed)
    if len(rows := np.flatnonzero(paths.bisector.any(axis=1))):
        others = with_distance(paths.take(rows).along(paths.bisector[rows]), evaluators, method, distances, fixed[rows])
        results = [_shorter(result, rows, other) for result, other in zip(results, others, strict=True)]
    flags = Status.GRADIENT_UNRESOLVED.where(np.isnan(fixed) & (case.effective is not None))
    flags |= Status.PATH_IN_DOUBT.where(paths.obstructed & ~paths.routes.truncated & (method != "volume"))
    return [each._replace(outcome=each.outcome._replace(status=each.outcome.status | flags)) for each in results]


def _shorter(result: Averaged, rows: Array, other: Averaged) -> Averaged:
    """With the `other` paths of these `rows` where they give a shorter life, and a doubt where the two disagree."""
    ratio = other.outcome.equivalent / result.outcome.equivalent[rows]
    whole = ~has_flag(other.outcome.status, Status.PATH_TRUNCATED)
    result = result.replaced(rows, other, whole & (ratio > 1))
    result.outcome.status[rows] |= Status.PATH_IN_DOUBT.where(np.abs(np.log(ratio)) > _AGREEING)
    return result


def averaged(case: Case, nodes: Array, scale: Array | None = None) -> tuple[Outcome, Reach]:
    """For exposed nodes, under the load times `scale`. Each keeps its own temperature along its path."""
    scale, counts = np.ones(len(nodes)) if scale is None else scale, intervals(case, nodes)
    groups = [np.flatnonzero(counts == count) for count in np.unique(counts)]
    with np.errstate(all="ignore"):
        parts = [_alike(case, nodes[rows], scale[rows], int(counts[rows[0]])) for rows in groups]
    back = np.argsort(np.concatenate(groups))
    outcome, reach = (
        [np.concatenate(each)[back] for each in zip(*part, strict=True)] for part in zip(*parts, strict=True)
    )
    return Outcome(*outcome), Reach(*reach)


def _alike(case: Case, nodes: Array, scale: Array, count: int) -> tuple[Outcome, Reach]:
    shares = np.broadcast_to(case.shares(nodes), (len(case.evaluators), len(nodes)))
    used = np.flatnonzero(shares.any(axis=1))
    paths = start_paths(case, nodes, scale, count)
    results = assess(case, used.tolist(), paths)
    outcomes = [(case.evaluators[index], each.outcome) for index, each in zip(used, results, strict=True)]
    leading = shares[used].argmax(axis=0), np.arange(len(nodes))
    span, hump = np.array([each.span for each in results]), np.array([each.hump for each in results])
    surface, wall = case.body.surface, paths.wall
    square = surface.concave[wall] & ((surface.inward[wall] * paths.routes.direction).sum(axis=1) > SAME_WAY)
    square &= ~paths.routes.truncated
    about_path = square, surface.folded[wall], surface.spacing[wall], paths.obstructed, paths.steep
    reach = Reach(span[leading], hump[leading], *about_path)
    return blended(outcomes, shares[used]), reach
