"""Roots first: which surface nodes govern, and which are held to their lives.

Surface nodes take their turns from the shortest local life up. One that no earlier root has claimed is a root, and
claims the less severe nodes within its span of 2L. A claimed node gets no shorter a life than its root, and itself
claims none.

Along a ridge of stress, such as a hole's wall, the roots lie up to two spans apart, and their balls leave slivers of
the ridge's slope between them. A node in such a sliver is held to the surface node above it.
"""

from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.flooding import Sources, claim, first_to_reach
from fe_fatigue.geometry.topology import Topology
from fe_fatigue.life.evaluator import Outcome
from fe_fatigue.life.nodal_lives import Block, Lives, local
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.surface_lives import Reach

_ALIKE = 1.04  # Stresses within this ratio are told apart by their paths, since a mesh's scatter may be as large.
_FACE = 1.5  # Times the distance from a node to the middle of its faces: as far as its neighbours.
_CLOSE = 0.25  # Of a span. Surface nodes closer together than this have the same slivers, so one stands in for all.


def hold_to_roots(
    case: Case, own: Lives, loaded: Array, nodes: Array, reach: Reach, found: Outcome, workers: Workers
) -> Array:
    """Changes `found`, which has the lives that the surface `nodes` got from their own paths.

    Returns the node whose life each one now has.
    """
    mesh, source = case.body.topology, np.arange(len(loaded))
    severity, ceiling = _severities(case, own, loaded, nodes, reach)
    # At a sharp notch a coarse mesh may give the tip less stress than the nodes on its flanks, or those inside.
    _rank_below(mesh, severity, nodes[reach.folded], nodes[reach.folded | reach.square])
    _rank_below(mesh, severity, nodes[reach.steep], nodes)
    # After yielding, the stress peaks below a notch's wall. The wall takes its turn by that peak, and so comes first.
    turns = np.argsort(-np.where(reach.square, ceiling, severity[nodes]), kind="stable")
    balls = Sources(nodes, reach.span, ceiling).take(turns)
    # A node may lie under the middle of a long face, far from any node of the surface.
    wider = balls._replace(radii=np.where(reach.span > 0, np.hypot(reach.span, _FACE * reach.spacing), 0.0)[turns])
    close = wider._replace(radii=_CLOSE * wider.radii)
    root, stand_in = workers.here(partial(claim, mesh, severity), [balls, close])
    above = first_to_reach(mesh, severity, wider.take(stand_in[wider.nodes] == wider.nodes), workers)

    is_root = root == np.arange(len(root))
    in_sliver = (above >= 0) & (root < 0)
    rows = np.flatnonzero(is_root[nodes] & (above[nodes] != nodes))
    roots, uphill = nodes[rows], above[nodes[rows]]
    obstructed = np.isin(np.arange(len(root)), nodes[reach.obstructed])
    in_sliver[roots] = (
        _on_slope(mesh.points, own.equivalent, found.equivalent, roots, uphill, reach.span[rows])
        | (severity[roots] > severity[uphill])  # It is the hump on the path of the node above.
        | (obstructed[roots] & ~obstructed[uphill])
    )

    claimed, left = np.flatnonzero((root >= 0) & ~is_root), np.flatnonzero(in_sliver)
    _hold(found, source, claimed, root[claimed])
    while len(worse := left[_is_worse(found, left, above[left])]):
        _hold(found, source, worse, above[worse])
        _hold(found, source, claimed, root[claimed])  # Some of those were roots.
    return source


def _on_slope(points: Array, local: Array, averaged: Array, roots: Array, uphill: Array, span: Array) -> Array:
    """Whether the equivalent climbs from each root to the node uphill more steeply than it falls along its path."""
    distance = np.linalg.norm(points[uphill] - points[roots], axis=1)
    with np.errstate(invalid="ignore"):  # An overloaded node's equivalent may be infinite.
        return (local[uphill] - local[roots]) * span / 2 > (local[roots] - averaged[roots]) * distance


def _is_worse(found: Outcome, nodes: Array, others: Array) -> Array:
    life, equivalent = found.life, found.equivalent
    return (life[nodes] < life[others]) | (life[nodes] == life[others]) & (equivalent[nodes] > equivalent[others])


def _hold(found: Outcome, source: Array, members: Array, owners: Array) -> None:
    """Gives the members no shorter a life than their owners, and no overload that their owners do not have."""
    found.peak[members] = np.minimum(found.peak[members], found.peak[owners])
    found.status[members] &= found.status[owners] | ~np.uint16(Status.OVERLOAD)
    found.status[members] |= np.uint16(Status.WITHIN_NOTCH)
    worse = _is_worse(found, members, owners)
    for values in (found.life, found.equivalent, source):
        values[members[worse]] = values[owners[worse]]


def _severities(case: Case, own: Lives, loaded: Array, nodes: Array, reach: Reach) -> tuple[Array, Array]:
    """Every node's rank by local life, the worst highest; and for the surface `nodes`, the highest rank they can claim.

    That is their own, or that of a hump on their path. A node whose path is obstructed ranks a little below its stress,
    so that it yields to a like neighbour with a clear one. Where lives tie, the equivalent and then the stress decide.
    """
    members, humped = np.flatnonzero(loaded), ~np.isnan(reach.hump[:, 0, 0])
    obstructed = nodes[reach.obstructed]
    places = np.concatenate([nodes[humped], obstructed])
    states = np.concatenate([reach.hump[humped] * _ALIKE, case.body.states[obstructed] / _ALIKE])
    life, equivalent = [own.life[members]], [own.equivalent[members]]
    for part in slices(len(places), case.evaluators[0].block_size):
        outcome = local(
            case.evaluators, Block(states[part], np.ones(len(places[part]), bool), case.shares(places[part]))
        )
        life.append(outcome.life)
        equivalent.append(outcome.equivalent)
    stress = case.body.intensity[np.concatenate([members, places])]
    ranks = np.empty(len(stress))
    ranks[np.lexsort((stress, np.concatenate(equivalent), -np.concatenate(life)))] = np.arange(len(stress))
    severity = np.full(len(loaded), np.nan)
    severity[members], at_humps, severity[obstructed] = np.split(ranks, [len(members), len(members) + humped.sum()])
    ceiling = severity[nodes]
    ceiling[humped] = np.maximum(ceiling[humped], at_humps)
    return severity, ceiling


def _rank_below(mesh: Topology, severity: Array, tips: Array, exempt: Array) -> None:
    """Lowers the severity of the other nodes in a tip's cells to just below its own."""
    if not len(tips):
        return
    at_tips, limit = np.full((2, len(severity)), -np.inf)
    at_tips[tips] = severity[tips]
    in_cells = np.maximum.reduceat(at_tips[mesh.connectivity], mesh.offsets[:-1])
    np.maximum.at(limit, mesh.connectivity, np.repeat(in_cells, np.diff(mesh.offsets)))
    limit[exempt] = np.inf
    above = (severity > limit) & (limit > -np.inf)
    severity[above] = limit[above] - 0.5
