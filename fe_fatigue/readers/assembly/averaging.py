"""From values anywhere in the elements to one value at each node."""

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


class Shares(NamedTuple):
    """What elements give their nodes, a row for each pair. Without `nodes`, it is simply every node's value."""

    nodes: Array | None
    givers: Array | None  # The cell; None in a table that names none.
    data: Array
    weights: Array | None = None


def shares(field: Field, body: Body, convert: Callable[[Array], Array], midsides: bool = False) -> Iterator[Shares]:
    """A field's values in global axes, carried to the nodes of each assessed cell."""
    for part in loaded(field):
        data = _turned(convert(part.data), part.axes)
        listed = part.nodes if part.nodes is not None or field.location == "node" else part.cells
        expected = (
            len(listed) if listed is not None else body.node_count if field.location == "node" else len(body.cells)
        )
        if len(data) != expected:
            raise unreadable(f"'{field.name}' has {len(data):,} rows where {expected:,} belong")
        for places, count in ((part.nodes, body.node_count), (part.cells, len(body.cells))):
            if places is not None and len(places) and not 0 <= places.min() <= places.max() < count:
                raise unreadable(f"'{field.name}' has values for nodes or elements that do not exist")
        if data.ndim != 2 and (data.ndim != 3 or part.nodes is not None or field.location == "node"):
            raise unreadable(f"'{field.name}' has the shape {part.data.shape}")
        if part.nodes is not None and part.cells is not None:
            kept = body.chosen[part.cells] if body.dimension else slice(None)
            yield Shares(part.nodes[kept], part.cells[kept], data[kept])
        elif part.nodes is not None:
            yield Shares(part.nodes, None, data)
        elif field.location == "node":
            yield Shares(None, None, data)
        else:
            yield from _from_cells(field, part, data if data.ndim == 3 else data[:, None], body, midsides)


def _from_cells(field: Field, part: Values, data: Array, body: Body, midsides: bool) -> Iterator[Shares]:
    for cell, rows, nodes in body.groups(part.cells):
        values = data[rows]
        if field.location != "element-node":
            values = extrapolation(cell, part.points if values.shape[1] > 1 else cell.centre[None]) @ values
        elif values.shape[1] not in (cell.corners, len(cell.nodes)):
            raise unreadable(f"'{field.name}' has {values.shape[1]} values for each {cell.name}")
        if midsides and values.shape[1] < len(cell.nodes):
            between = [values[:, list(parents)].mean(axis=1, keepdims=True) for parents in cell.parents]
            values = np.concatenate([values, *between], axis=1)
        nodes = nodes[:, : values.shape[1]]
        ordered, weights = np.sort(nodes, axis=1), np.ones(nodes.shape)
        collapsed = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)  # Such a cell counts once at a repeated node.
        weights[collapsed] = 1 / (nodes[collapsed, :, None] == nodes[collapsed, None, :]).sum(axis=2)
        givers = np.repeat(rows if part.cells is None else part.cells[rows], nodes.shape[1])
        kept = slice(None) if nodes.min() >= 0 else nodes.ravel() >= 0
        yield Shares(nodes.ravel()[kept], givers[kept], values.reshape(nodes.size, -1)[kept], weights.ravel()[kept])


def extrapolation(cell: CellType, points: Array | None) -> Array:
    """The matrix from integration points to nodes, or to corners, by the richest fit that the points fix."""
    if points is None:
        raise ValueError("the positions of the integration points are not given")
    natural = np.array(points, float)
    if cell.corners == 5:  # A pyramid's natural coordinates are a brick's, with the top drawn together.
        natural[:, :2] = 0.5 + (natural[:, :2] - 0.5) / (1 - natural[:, 2:])
    for basis in (cell, cell.linear):
        if np.linalg.matrix_rank(shape := basis.shape(natural), tol=1e-6) == len(basis.nodes):
            return np.linalg.pinv(shape)
    centre = points.mean(axis=0)
    return 1 / len(points) + (cell.nodes[: cell.corners] - centre) @ np.linalg.pinv(points - centre, 1e-6)


def _turned(tensors: Array, axes: Array | None) -> Array:
    if axes is None or tensors.shape[-1] != 6:
        return tensors
    if axes.ndim == tensors.ndim == 3:
        axes = axes[:, None]
    return from_matrix(np.swapaxes(axes, -1, -2) @ to_matrix(tensors) @ axes)


def mean(parts: Iterable[Shares], body: Body, columns: int, owners: Array | None = None) -> Array:
    """The plain mean at each node; or, given `owners`, the value of that one element."""
    total, count = np.zeros((body.node_count, columns)), np.zeros(body.node_count)
    for nodes, givers, data, weights in parts:
        if nodes is None:
            return _within(_filled(data, _blank_midsides(data, body), body), body)
        if owners is not None:
            kept = owners[nodes] == givers
            nodes, data, weights = nodes[kept], data[kept], None
        count += np.bincount(nodes, weights, body.node_count)
        for column in range(columns):
            total[:, column] += np.bincount(nodes, data[:, column] * (1 if weights is None else weights), len(count))
    total /= count[:, None]
    return _within(_filled(total, count == 0, body), body)


def spread(parts: Iterable[Shares], body: Body) -> Array:
    """The largest less the smallest von Mises stress given to each node."""
    low, high = np.full(body.node_count, np.inf), np.full(body.node_count, -np.inf)
    for nodes, _, data, _ in parts:
        if nodes is not None:
            np.minimum.at(low, nodes, each := von_mises(data))
            np.maximum.at(high, nodes, each)
    blank = low > high
    return _within(_filled(np.where(blank, np.nan, high - low)[:, None], blank, body), body)[:, 0]


def most_stressed(parts: Iterable[Shares], body: Body) -> Array:
    """For each node, the element that gives it the largest principal stress, of either sign."""
    peak, owners = np.full(body.node_count, -np.inf), np.full(body.node_count, -1)
    for nodes, givers, data, _ in parts:
        if nodes is not None and givers is not None:
            finite = np.isfinite(data).all(axis=1)
            size = np.full(len(data), np.inf)  # A value that is not a number must reach the node.
            size[finite] = np.abs(np.linalg.eigvalsh(to_matrix(data[finite]))).max(axis=1)
            np.maximum.at(peak, nodes, size)
            best = size == peak[nodes]
            owners[nodes[best]] = givers[best]
    return owners


def _blank_midsides(data: Array, body: Body) -> Array | None:
    """Midside nodes that an exporter padded: a cell's are all NaN, or the whole mesh's are all zero.

    A lone NaN is a fault of the solution, and stays.
    """
    if not body.quadratic:
        return None
    missing, blank = np.isnan(data[:, 0]), np.zeros(body.node_count + 1, bool)
    groups = [nodes[:, cell.corners :] for cell, _, nodes in body.groups() if cell.parents]
    if missing.any():
        for nodes in groups:
            blank[nodes[(missing[nodes] | (nodes < 0)).all(axis=1)]] = True
    elif not any(data[nodes[nodes >= 0]].any() for step in (1000, 1) for nodes in (each[::step] for each in groups)):
        for nodes in groups:
            blank[nodes] = True
    return blank[:-1]


def _filled(data: Array, blank: Array | None, body: Body) -> Array:
    if blank is None or not body.quadratic or not blank.any():
        return data
    data, blank = data.copy(), np.append(blank, False)
    for cell, _, nodes in body.groups():
        for place, parents in enumerate(cell.parents, cell.corners):
            rows = nodes[blank[nodes[:, place]]]
            data[rows[:, place]] = sum(data[rows[:, parent]] for parent in parents) / len(parents)
            blank[rows[:, place]] = False
    return data


def _within(data: Array, body: Body) -> Array:
    return np.where(body.used[:, None], data, np.nan) if body.restricted else data
