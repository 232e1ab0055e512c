"""Fields inside cells, by the cells' own shape functions."""

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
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
)
from fe_fatigue.geometry.topology import Topology


@compiled
def interpolate(mesh: Topology, values: Array, nodes: Array, cells: Array, naturals: Array) -> Array:
    """Nodal `values` (nodes, columns) at located points: (paths, samples, columns).

    The first sample is the node's own value. Beyond the body the last one found is repeated, never zero.
    """
    result = np.empty((*cells.shape, values.shape[1]))
    terms, loaded = np.empty((values.shape[1], 27)), -1
    for path in range(len(cells)):
        for column in range(values.shape[1]):
            result[path, 0, column] = values[nodes[path], column]
        for sample in range(1, cells.shape[1]):
            cell = cells[path, sample]
            if cell >= 0 and cell != loaded:
                terms[:], loaded, kind, first = 0.0, cell, mesh.kinds[cell], mesh.offsets[cell]
                for index in range(mesh.offsets[cell + 1] - first):
                    node = mesh.connectivity[first + index]
                    for column in range(values.shape[1]):
                        value = values[node, column]
                        for term in range(27):
                            terms[column, term] += value * POLYNOMIALS[kind, index, term]
            r, s, t = naturals[path, sample, 0], naturals[path, sample, 1], naturals[path, sample, 2]
            for column in range(values.shape[1]):
                total = 0.0
                for i in range(18, -1, -9):
                    inner = 0.0
                    for j in range(i + 6, i - 1, -3):
                        inner = inner * s + terms[column, j] + t * (terms[column, j + 1] + t * terms[column, j + 2])
                    total = total * r + inner
                result[path, sample, column] = total if cell >= 0 else result[path, sample - 1, column]
    return result


@compiled
def gradients(mesh: Topology, usable: Array, values: Array, nodes: Array) -> Array:
    """(nodes, 3, columns): the mean of the gradients that the cells at each node give it."""
    result = np.zeros((len(nodes), 3, values.shape[1]))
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
    return result


@compiled
def extents(mesh: Topology, cells: Array, directions: Array) -> Array:
    """The size of each cell (paths, samples) along its path's direction; NaN where there is none."""
    sizes = np.full(cells.shape, np.nan)
    for path in range(len(cells)):
        for sample, cell in enumerate(cells[path]):
            if cell >= 0:
                low, high = np.inf, -np.inf
                for index in range(mesh.offsets[cell], mesh.offsets[cell] + CORNERS[mesh.kinds[cell]]):
                    along = dot(row(mesh.points, mesh.connectivity[index]), row(directions, path))
                    low, high = min(low, along), max(high, along)
                sizes[path, sample] = high - low
    return sizes


@compiled
def shortest_edges(mesh: Topology, nodes: Array) -> Array:
    """For each node, the least distance between two corners of a cell that it belongs to."""
    squares = np.full(len(nodes), np.inf)
    for place, node in enumerate(nodes):
        for cell in mesh.cells[mesh.starts[node] : mesh.starts[node + 1]]:
            first = mesh.offsets[cell]
            for one in range(first, first + CORNERS[mesh.kinds[cell]]):
                for two in range(first, one):
                    edge = add(row(mesh.points, mesh.connectivity[one]), -1.0, row(mesh.points, mesh.connectivity[two]))
                    if dot(edge, edge) > 0:
                        squares[place] = min(squares[place], dot(edge, edge))
    return np.sqrt(squares)


@compiled
def count_collapsed(mesh: Topology) -> int:
    """The cells with no volume, or no area. A brick with repeated nodes that still has some is an ordinary cell."""
    count = 0
    for cell, kind in enumerate(mesh.kinds):
        a = b = c = (0.0, 0.0, 0.0)
        first = mesh.offsets[cell]
        for index in range(mesh.offsets[cell + 1] - first):
            point = add(
                row(mesh.points, mesh.connectivity[first + index]), -1.0, row(mesh.points, mesh.connectivity[first])
            )
            a = add(a, AT_CENTRE[kind, 0, index], point)
            b = add(b, AT_CENTRE[kind, 1, index], point)
            c = add(c, AT_CENTRE[kind, 2, index], point)
        across, square = cross(a, b), dot(a, a) + dot(b, b) + dot(c, c)
        measure = dot(across, across) * square if DIMENSION[kind] == 2 else dot(across, c) ** 2
        count += not measure > 1e-20 * square**3
    return count
