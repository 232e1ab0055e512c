"""The effective distance: the depth at which the relative gradient, (1/s) ds/dr, has a clear minimum."""

from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array, compiled, filling, inner
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.geometry.topology import Topology
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.notch_lives import loaded_nodes
from fe_fatigue.notch.surface_lives import start_paths

_CELLS_DEEP = 2  # Nearer the surface, a minimum is the mesh's and not the field's.
_FALL, _RECOVERY = 0.25, 0.15  # Of the minimum: how far above it the gradient must be at the root, and again beyond.
_LEAST_DROP = 0.02  # The minimum times its depth.
_LOWEST = 1 / 3  # Of the peak. Where the equivalent nears zero, its relative gradient falls without limit.
_LEVEL = 1.02  # A rise in the equivalent from node to node that is only scatter.
_SAMPLES, _PATHS_IN_A_BLOCK = 128, 200


def effective_distances(case: Case, own: Lives, workers: Workers) -> Array:
    """Each node's, or NaN. A plain wall is searched only if no notch is worse: its path would find that notch's."""
    body = case.body
    exposed = loaded_nodes(case, own) & body.exposed
    concave = exposed & np.isin(np.arange(len(exposed)), body.surface.node[body.surface.concave])
    nodes = np.flatnonzero(concave | (exposed & (own.equivalent > own.equivalent[concave].max(initial=0))))
    lengths, blocks = np.full(len(exposed), np.nan), [nodes[part] for part in slices(len(nodes), _PATHS_IN_A_BLOCK)]
    for block, found in zip(blocks, workers.map("effective distances", partial(_search, case), blocks), strict=True):
        lengths[block] = found
    sources = np.flatnonzero(~np.isnan(lengths))
    sources = sources[np.argsort(-own.equivalent[sources], kind="stable")]
    _share_downhill(body.topology, sources, lengths, own.equivalent, exposed & np.isnan(lengths))
    return lengths


def _search(case: Case, nodes: Array) -> Array:
    """With the constants of the nearest temperature. A path along the surface crosses no notch, and has none."""
    body, lengths = case.body, np.full(len(nodes), np.nan)
    nearest = case.leading(nodes)
    with np.errstate(all="ignore"):
        paths = start_paths(case, nodes, np.ones(len(nodes)))
        entering = (paths.routes.direction * body.surface.inward[paths.wall]).sum(axis=1) > 0.1
        for index in np.unique(nearest[entering]):
            rows = np.flatnonzero(entering & (nearest == index))
            first = np.minimum(body.cell_sizes(nodes[rows]) / 10, body.size / 1000)
            depths = np.pad(np.geomspace(first, body.size, _SAMPLES - 1, axis=1), ((0, 0), (1, 0)))
            lengths[rows] = _lowest_gradient(depths, *paths.take(rows).profile(case.evaluators[index], depths))
    return lengths


def relative_gradient(distances: Array, values: Array, sizes: Array) -> Array:
    """The slope of log value across one cell about each sample. On a mesh anything finer is a sawtooth.

    Each is (paths, samples); `sizes` are the cells' along the path, NaN beyond the body.
    """
    slopes = np.full(values.shape, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        _slopes(distances, np.log(values), sizes, slopes)
    return slopes


@filling
def _slopes(distances: Array, log_values: Array, sizes: Array, slopes: Array) -> None:
    for path in range(len(distances)):
        depth, logs, count = distances[path], log_values[path], 0
        while count < len(depth) and sizes[path, count] > 0:
            count += 1
        for sample in range(count):
            width = min(sizes[path, sample], depth[count - 1])
            near = min(max(depth[sample] - width / 2, 0.0), depth[count - 1] - width)
            slopes[path, sample] = (_at(depth, logs, near + width) - _at(depth, logs, near)) / width


@inner
def _at(depth: Array, values: Array, where: float) -> float:
    index = 1
    while index < len(depth) - 1 and depth[index] < where:
        index += 1
    share = (where - depth[index - 1]) / (depth[index] - depth[index - 1])
    return values[index - 1] + share * (values[index] - values[index - 1])


def _lowest_gradient(distances: Array, values: Array, sizes: Array) -> Array:
    """For each path; NaN where there is no clear minimum."""
    slopes = relative_gradient(distances, values, sizes)
    strong = values > _LOWEST * np.maximum.accumulate(values, axis=1)
    known = np.logical_and.accumulate(np.isfinite(slopes) & strong, axis=1)
    later = np.maximum.accumulate(np.where(known, slopes, -np.inf)[:, ::-1], axis=1)[:, ::-1]
    recovers = known & (slopes < 0) & (later > (1 - _RECOVERY) * slopes)
    rows, best = np.arange(len(values)), np.where(recovers, slopes, np.inf).argmin(axis=1)
    lowest, depth = slopes[rows, best], distances[rows, best]
    cells = np.cumsum(np.diff(distances, prepend=0.0) / sizes, axis=1)[rows, best]
    clear = recovers[rows, best] & (slopes[:, 0] > (1 - _FALL) * lowest) & (cells >= _CELLS_DEEP)
    clear &= -lowest * depth > _LEAST_DROP
    # The vertex of the parabola through the lowest sample and its neighbours.
    sides = np.clip(best[:, None] + [-1, 1], 0, values.shape[1] - 1)
    (a, b), (rise_a, rise_b) = (distances[rows[:, None], sides].T - depth), slopes[rows[:, None], sides].T - lowest
    shift = np.nan_to_num((rise_a * b * b - rise_b * a * a) / (2 * (rise_a * b - rise_b * a)))
    return np.where(clear, depth + np.clip(shift, a, b), np.nan)


@compiled
def _share_downhill(mesh: Topology, sources: Array, lengths: Array, equivalent: Array, waiting: Array) -> None:
    """Give the `waiting` nodes the length of the first of the `sources` from which the surface falls to them.

    The distance is the notch's, and shows clearly only near its root. Its flanks would otherwise keep their surface
    values and outrank it. Nothing passes uphill, so a root never takes a distance from its flanks or another notch.
    """
    queue, ceilings = np.empty(len(waiting) + 1, np.int64), np.empty(len(waiting) + 1)
    for source in sources:
        queue[0], ceilings[0], done, queued = source, _LEVEL * equivalent[source], 0, 1
        while done < queued:
            node, ceiling, done = queue[done], ceilings[done], done + 1
            for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
                for other in mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]:
                    if waiting[other] and equivalent[other] <= ceiling:
                        waiting[other], lengths[other] = False, lengths[source]
                        queue[queued], ceilings[queued] = other, min(ceiling, _LEVEL * equivalent[other])
                        queued += 1
