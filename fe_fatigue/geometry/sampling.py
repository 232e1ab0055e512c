"""Fields inside cells, by the cells' own shape functions."""

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner
from fe_fatigue.geometry.cell_mapping import (
    AT_CENTRE,
    AT_NODES,
    CORNERS,
    DIMENSION,
    POLYNOMIALS,
    add,
    cross,
    dot,
    duals_at,
    row,
    tangents_at,
)
from fe_fatigue.geometry.topology import Topology

# The polynomials as (kinds, terms, nodes). The nodes are padded to 28, since the processor takes four at once.
_BY_TERM = np.ascontiguousarray(np.pad(POLYNOMIALS, ((0, 0), (0, 1), (0, 0))).transpose(0, 2, 1))


def interpolate(mesh: Topology, values: Array, nodes: Array, cells: Array, naturals: Array) -> Array:
    """Nodal `values` (nodes, columns) at located points: (paths, samples, columns). The columns come in sixes.

    The first sample is the node's own value. Beyond the body the last one found is repeated, never zero.
    """
    assert values.shape[1] % 6 == 0
    result, shapes = np.empty((*cells.shape, values.shape[1])), np.empty(_BY_TERM.shape[2])
    _interpolate(mesh, values, nodes, cells, naturals, shapes, result)
    return result


@filling
def _interpolate(
    mesh: Topology, values: Array, nodes: Array, cells: Array, naturals: Array, shapes: Array, result: Array
) -> None:
    for path in range(len(cells)):
        for column in range(values.shape[1]):
            result[path, 0, column] = values[nodes[path], column]
        for sample in range(1, cells.shape[1]):
            cell = cells[path, sample]
            if cell < 0:
                for column in range(values.shape[1]):
                    result[path, sample, column] = result[path, sample - 1, column]
                continue
            r, s, t = naturals[path, sample, 0], naturals[path, sample, 1], naturals[path, sample, 2]
            _shape_functions(mesh.kinds[cell], r, s, t, shapes)
            members = mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]
            for first in range(0, values.shape[1], 6):
                for column, value in enumerate(_weighted_tensor(values, members, shapes, first)):
                    result[path, sample, first + column] = value


@inner
def _weighted_tensor(values: Array, nodes: Array, weights: Array, first: int) -> tuple[float, ...]:
    """The weighted sum of the nodes' six columns from `first`. Six plain numbers stay in the processor's registers."""
    xx = yy = zz = xy = yz = xz = 0.0
    for index in range(len(nodes)):
        weight, tensor = weights[index], values[nodes[index], first:]
        xx, yy, zz = xx + weight * tensor[0], yy + weight * tensor[1], zz + weight * tensor[2]
        xy, yz, xz = xy + weight * tensor[3], yz + weight * tensor[4], xz + weight * tensor[5]
    return xx, yy, zz, xy, yz, xz


@inner
def _shape_functions(kind: int, r: float, s: float, t: float, shapes: Array) -> None:
    """Fills `shapes` with their values at a point, by Horner's rule."""
    for index in range(_BY_TERM.shape[2]):
        total = 0.0
        for i in range(3):
            in_s = 0.0
            for j in range(3):
                term = 24 - 9 * i - 3 * j
                higher = _BY_TERM[kind, term + 1, index] + t * _BY_TERM[kind, term + 2, index]
                in_s = in_s * s + _BY_TERM[kind, term, index] + t * higher
            total = total * r + in_s
        shapes[index] = total


def gradients(mesh: Topology, usable: Array, values: Array, nodes: Array) -> Array:
    """(nodes, 3, columns): the mean of the gradients that the cells at each node give it."""
    result = np.zeros((len(nodes), 3, values.shape[1]))
    _gradients(mesh, usable, values, nodes, result)
    return result


@filling
def _gradients(mesh: Topology, usable: Array, values: Array, nodes: Array, result: Array) -> None:
    for place, node in enumerate(nodes):
        used = 0
        for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            kind, first, count = mesh.kinds[cell], mesh.offsets[cell], mesh.offsets[cell + 1] - mesh.offsets[cell]
            local = 0
            while mesh.connectivity[first + local] != node:
                local += 1
            r, s, t = duals_at(mesh.points, mesh.connectivity[first : first + count], kind, AT_NODES[kind, local])
            if not usable[cell] or not dot(r, r) + dot(s, s) + dot(t, t) < np.inf:
                continue
            used += 1
            for index in range(count):
                slopes, other = AT_NODES[kind, local], mesh.connectivity[first + index]
                for axis in range(3):
                    factor = r[axis] * slopes[0, index] + s[axis] * slopes[1, index] + t[axis] * slopes[2, index]
                    for column in range(values.shape[1]):
                        result[place, axis, column] += factor * (values[other, column] - values[node, column])
        for axis in range(3):
            for column in range(values.shape[1]):
                result[place, axis, column] /= max(used, 1)


def extents(mesh: Topology, cells: Array, directions: Array) -> Array:
    """The size of each cell (paths, samples) along its path's direction; NaN where there is none."""
    sizes = np.full(cells.shape, np.nan)
    _extents(mesh, cells, directions, sizes)
    return sizes


@filling
def _extents(mesh: Topology, cells: Array, directions: Array, sizes: Array) -> None:
    for path in range(len(cells)):
        for sample, cell in enumerate(cells[path]):
            if cell >= 0:
                low, high = np.inf, -np.inf
                for index in range(mesh.offsets[cell], mesh.offsets[cell] + CORNERS[mesh.kinds[cell]]):
                    along = dot(row(mesh.points, mesh.connectivity[index]), row(directions, path))
                    low, high = min(low, along), max(high, along)
                sizes[path, sample] = high - low


def shortest_edges(mesh: Topology) -> Array:
    """For each node, the least distance between two corners of a cell that it belongs to."""
    sizes = np.full(len(mesh.points), np.inf)
    _shortest_edges(mesh, sizes)
    return sizes


@filling
def _shortest_edges(mesh: Topology, sizes: Array) -> None:
    for cell in range(len(mesh.kinds)):
        first, square = mesh.offsets[cell], np.inf
        for one in range(first, first + CORNERS[mesh.kinds[cell]]):
            for two in range(first, one):
                edge = add(row(mesh.points, mesh.connectivity[one]), -1.0, row(mesh.points, mesh.connectivity[two]))
                if dot(edge, edge) > 0:
                    square = min(square, dot(edge, edge))
        shortest = np.sqrt(square)
        for index in range(first, mesh.offsets[cell + 1]):
            sizes[mesh.connectivity[index]] = min(sizes[mesh.connectivity[index]], shortest)


@filling
def count_collapsed(mesh: Topology) -> int:
    """The cells with no volume, or no area. A brick with repeated nodes that still has some is an ordinary cell."""
    count = 0
    for cell, kind in enumerate(mesh.kinds):
        nodes = mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]
        a, b, c = tangents_at(mesh.points, nodes, AT_CENTRE[kind])
        across, square = cross(a, b), dot(a, a) + dot(b, b) + dot(c, c)
        measure = dot(across, across) * square if DIMENSION[kind] == 2 else dot(across, c) ** 2
        count += not measure > 1e-20 * square**3
    return count
