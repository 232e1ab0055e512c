"""Nodal averaging: from values anywhere in the elements to one value at each node.

1. `contributions` finds what each element gives each of its nodes. Values at integration points are extrapolated to
   the nodes, and a value at the centre goes to all of them. Tensors are turned to global axes first.
2. `mean` takes the plain mean of the contributions at each node, whatever the sizes of the elements.
3. A midside node that got no value takes the mean of the corners that it lies between.

Tensors in axes that are not known cannot be added. There a node keeps the value of a single element, its owner, which
`most_stressed` picks.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.cells import CellType
from fe_fatigue.model.tensors import from_matrix, to_matrix, von_mises
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Field, Values
from fe_fatigue.readers.names import loaded
from fe_fatigue.readers.refusals import unreadable


class Contributions(NamedTuple):
    """A row for each pair of an element and one of its nodes. Without `nodes`, `data` has a row for every node."""

    nodes: Array | None
    cells: Array | None  # None in a table that names no elements.
    data: Array
    weights: Array | None = None


def contributions(
    field: Field, body: Body, convert: Callable[[Array], Array], midsides: bool = False
) -> Iterator[Contributions]:
    """A field's values in global axes, carried to the nodes of each assessed cell.

    `convert` puts the stored components in order. With `midsides`, a cell that has values only at its corners gives its
    midside nodes values too.
    """
    for part in loaded(field):
        data = _in_global_axes(convert(part.data), part.axes)
        _check_rows(field, part, body)
        if part.nodes is not None and part.cells is not None:
            kept = body.chosen[part.cells] if body.dimension else slice(None)
            yield Contributions(part.nodes[kept], part.cells[kept], data[kept])
        elif part.nodes is not None or field.location == "node":
            yield Contributions(part.nodes, None, data)
        else:
            yield from _from_cells(field, part, data if data.ndim == 3 else data[:, None], body, midsides)


def _in_global_axes(tensors: Array, axes: Array | None) -> Array:
    if axes is None or tensors.shape[-1] != 6:
        return tensors
    if axes.ndim == tensors.ndim == 3:  # One set of axes serves all the points of a cell.
        axes = axes[:, None]
    return from_matrix(np.swapaxes(axes, -1, -2) @ to_matrix(tensors) @ axes)


def _check_rows(field: Field, part: Values, body: Body) -> None:
    by_node = part.nodes is not None or field.location == "node"
    listed, every = (part.nodes, body.node_count) if by_node else (part.cells, len(body.cells))
    expected = every if listed is None else len(listed)
    if len(part.data) != expected:
        raise unreadable(f"'{field.name}' has {len(part.data):,} rows where {expected:,} belong")
    for places, count in ((part.nodes, body.node_count), (part.cells, len(body.cells))):
        if places is not None and len(places) and not 0 <= places.min() <= places.max() < count:
            raise unreadable(f"'{field.name}' has values for nodes or elements that do not exist")
    if part.data.ndim not in ((2,) if by_node else (2, 3)):
        raise unreadable(f"'{field.name}' has the shape {part.data.shape}")


def _from_cells(field: Field, part: Values, data: Array, body: Body, midsides: bool) -> Iterator[Contributions]:
    """`data` is (cells, points in each, components)."""
    for cell, rows, nodes in body.by_type(part.cells):
        values = _at_cell_nodes(field, cell, data[rows], part.points)
        if midsides and values.shape[1] < len(cell.nodes):
            between = [values[:, list(parents)].mean(axis=1, keepdims=True) for parents in cell.parents]
            values = np.concatenate([values, *between], axis=1)
        nodes = nodes[:, : values.shape[1]]
        cells = np.repeat(rows if part.cells is None else part.cells[rows], nodes.shape[1])
        kept = slice(None) if nodes.min() >= 0 else nodes.ravel() >= 0  # Not the dropped midside nodes.
        values, weights = values.reshape(nodes.size, -1), _weights(nodes).ravel()
        yield Contributions(nodes.ravel()[kept], cells[kept], values[kept], weights[kept])


def _at_cell_nodes(field: Field, cell: CellType, values: Array, points: Array | None) -> Array:
    """The values of cells of one type, at their corners or at all their nodes."""
    count = values.shape[1]
    if field.location != "element-node":
        return _extrapolation(cell, points if count > 1 else cell.centre[None]) @ values
    if count not in (cell.corners, len(cell.nodes)):
        raise unreadable(f"'{field.name}' has {count} values for each {cell.name}")
    return values


def _extrapolation(cell: CellType, points: Array | None) -> Array:
    """The matrix from integration points to a cell's nodes, or to its corners.

    It is a least-squares fit of the cell's own shape functions, if there are points enough to determine them. Failing
    that it fits those of the linear cell, and failing that a mean and a gradient.
    """
    if points is None:
        raise ValueError("the positions of the integration points are not given")
    natural = np.array(points, float)
    if cell.corners == 5:  # A pyramid's natural coordinates are a brick's, with the top drawn together.
        natural[:, :2] = 0.5 + (natural[:, :2] - 0.5) / (1 - natural[:, 2:])
    for basis in (cell, cell.linear):
        shape = basis.shape(natural)
        if np.linalg.matrix_rank(shape, tol=1e-6) == len(basis.nodes):
            return np.linalg.pinv(shape)
    centre = points.mean(axis=0)
    gradient = np.linalg.pinv(points - centre, 1e-6)
    return 1 / len(points) + (cell.nodes[: cell.corners] - centre) @ gradient


def _weights(nodes: Array) -> Array:
    """1 for each node of each cell, except that a collapsed cell counts only once at a node that it repeats."""
    ordered, weights = np.sort(nodes, axis=1), np.ones(nodes.shape)
    collapsed = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
    repeats = (nodes[collapsed, :, None] == nodes[collapsed, None, :]).sum(axis=2)
    weights[collapsed] = 1 / repeats
    return weights


def mean(parts: Iterable[Contributions], body: Body, columns: int, owners: Array | None = None) -> Array:
    """The plain mean at each node; or, given each node's owner, the value of that one element."""
    total, count = np.zeros((body.node_count, columns)), np.zeros(body.node_count)
    for nodes, cells, data, weights in parts:
        if nodes is None:  # The file has averaged it already.
            return _completed(data, _padded_midsides(data, body), body)
        if owners is not None:
            kept = owners[nodes] == cells
            nodes, data, weights = nodes[kept], data[kept], None
        count += np.bincount(nodes, weights, body.node_count)
        for column in range(columns):
            total[:, column] += np.bincount(nodes, data[:, column] * (1 if weights is None else weights), len(count))
    total /= count[:, None]
    return _completed(total, count == 0, body)


def spread(parts: Iterable[Contributions], body: Body) -> Array:
    """The largest less the smallest von Mises stress given to each node."""
    low, high = np.full(body.node_count, np.inf), np.full(body.node_count, -np.inf)
    for nodes, _, data, _ in parts:
        if nodes is not None:
            equivalent = von_mises(data)
            np.minimum.at(low, nodes, equivalent)
            np.maximum.at(high, nodes, equivalent)
    blank = low > high
    return _completed(np.where(blank, np.nan, high - low)[:, None], blank, body)[:, 0]


def most_stressed(parts: Iterable[Contributions], body: Body) -> Array:
    """For each node, the element that gives it the largest principal stress, of either sign."""
    peak, owners = np.full(body.node_count, -np.inf), np.full(body.node_count, -1)
    for nodes, cells, data, _ in parts:
        if nodes is not None and cells is not None:
            finite = np.isfinite(data).all(axis=1)
            size = np.full(len(data), np.inf)  # A value that is not a number must reach the node.
            size[finite] = np.abs(np.linalg.eigvalsh(to_matrix(data[finite]))).max(axis=1)
            np.maximum.at(peak, nodes, size)
            best = size == peak[nodes]
            owners[nodes[best]] = cells[best]
    return owners


def _padded_midsides(data: Array, body: Body) -> Array | None:
    """A mask of the midside nodes that an exporter padded, having no values for them.

    Either all those of a cell are NaN, or all those of the mesh are zero. A lone NaN is the solver's, and stays.
    """
    if not body.quadratic:
        return None
    missing, padded = np.isnan(data[:, 0]), np.zeros(body.node_count + 1, bool)  # The extra place takes -1.
    midsides = [nodes[:, cell.corners :] for cell, _, nodes in body.by_type() if cell.parents]

    def are_zero(step: int) -> bool:
        return not any(data[nodes[nodes >= 0]].any() for nodes in (each[::step] for each in midsides))

    if missing.any():
        for nodes in midsides:
            padded[nodes[(missing[nodes] | (nodes < 0)).all(axis=1)]] = True
    elif are_zero(step=1000) and are_zero(step=1):  # A glance at a few cells settles it for most files.
        for nodes in midsides:
            padded[nodes] = True
    return padded[:-1]


def _completed(data: Array, blank: Array | None, body: Body) -> Array:
    """With values at the midside nodes that are `blank`, and with NaN outside a body that is only part of the mesh."""
    if blank is not None and body.quadratic and blank.any():
        data = _with_midsides_interpolated(data, blank, body)
    return np.where(body.used[:, None], data, np.nan) if body.restricted else data


def _with_midsides_interpolated(data: Array, blank: Array, body: Body) -> Array:
    data, blank = data.copy(), np.append(blank, False)
    for cell, _, nodes in body.by_type():
        for place, parents in enumerate(cell.parents, cell.corners):
            rows = nodes[blank[nodes[:, place]]]
            data[rows[:, place]] = sum(data[rows[:, parent]] for parent in parents) / len(parents)
            blank[rows[:, place]] = False
    return data
