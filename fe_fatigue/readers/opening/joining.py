"""Results from one file, joined by node and element number to the mesh of another.

The table's numbers are looked up in the mesh once. Each field then gets a loader that puts its rows at those places,
and attaches the axes that its tensors are in (`table_axes`). A node that the mesh lacks is refused. An element that the
mesh lacks is passed over, since beams and the like are not read.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import Units, known_unit
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content, Field, Numbering, Values
from fe_fatigue.readers.formats.abaqus.integration_points import abaqus_points
from fe_fatigue.readers.formats.listing import Listing
from fe_fatigue.readers.formats.parts import Assembly
from fe_fatigue.readers.names import loaded, may_be_stress
from fe_fatigue.readers.opening.sources import Source, add_states, open_source
from fe_fatigue.readers.opening.table_axes import TableAxes, apply_axes_key
from fe_fatigue.readers.options import Options
from fe_fatigue.readers.refusals import AGAIN, blaming


def open_with_results(source: Any, options: Options) -> Source:
    mesh, results = open_source(source), options.results
    if isinstance(mesh.content, Listing) and mesh.content.length_units:
        with blaming(mesh.name):
            mesh.content.points *= _length_factor(mesh.content.length_units, options.units)
    if results is None:
        if isinstance(mesh.content, Listing):
            mesh.content.warnings[:0] = mesh.content.unjoined
        with blaming(mesh.name):
            apply_axes_key(mesh.content, mesh.name, options.tensor_axes)
        return mesh
    if not (items := list(results) if isinstance(results, list | tuple) else [results]):
        raise InputError("`results` is an empty list. Name a file, or leave the key out.")
    with blaming(mesh.name):
        body = Body(mesh.content, options.element_set)
    whole = replace(mesh.content, states=[], files=list(mesh.content.files), local_frames=False)
    whole.warnings = list(whole.warnings)
    for table in map(open_source, items):
        with blaming(table.name):
            content = _Join(mesh.content, table.content, body, mesh.name, options.tensor_axes).content(table.name)
        add_states(whole, replace(table, content=content), several=len(items) > 1)
    return replace(mesh, name=f"{table.name} on {mesh.name}", content=whole)


def _length_factor(stated: set[str], units: Units) -> float:
    if len({known_unit("length", each) for each in stated}) > 1:
        raise InputError("its coordinates are in different units. Give them all in one.")
    return replace(units, length=min(stated)).factor("length") / units.factor("length")


def _differ_in_shape(first: Array, second: Array) -> bool:
    """Whether two lists of points differ in shape, beyond their unit, their origin and a small deformation."""
    first, second = first[:, : second.shape[1]], second[:, : first.shape[1]]
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    return bool(np.linalg.norm(first / np.linalg.norm(first) - second / np.linalg.norm(second)) > 0.05)


def _numbers(given: Array | None, count: int) -> Array:
    """A copy of a file's numbers. A file that has none counts from 1."""
    return np.arange(1, count + 1) if given is None else np.array(given)


@dataclass
class _Join:
    mesh: Content
    table: Content
    body: Body
    mesh_name: str
    axes_key: str | None

    def content(self, name: str) -> Content:
        mesh, table = self.mesh, self.table
        if isinstance(table, Listing) and not table.numbered:
            raise InputError("it has no column of node numbers to join by. Head that column `node`.")
        self.nodes = self._node_places()
        if len(unknown := np.flatnonzero(self.nodes < 0)):
            first = unknown[0] + 1 if table.node_ids is None else table.node_ids[unknown[0]]
            raise InputError(
                f"{len(unknown):,} of its nodes, from node {first}, are not in {self.mesh_name}. "
                "Give the mesh that was solved."
            )
        self.cells = self._cell_places()
        self.axes = TableAxes(mesh, table, name, self.cells, self.axes_key)
        states = [
            replace(state, fields=[replace(field, load=partial(self._on_mesh, field)) for field in state.fields])
            for state in table.states
        ]
        warnings = [*table.warnings, *self.axes.warnings()]
        if len(self.nodes) and _differ_in_shape(table.points, mesh.points[self.nodes]):
            warnings.append(
                f"The coordinates in {name} are not those of the same node numbers in {self.mesh_name}, so the "
                "stresses may be on the wrong nodes. Give the mesh that was solved, with the solver's numbers."
            )
        content = replace(table, states=states, local_frames=self.axes.unknown, warnings=warnings)
        if isinstance(table, Listing) and not table.whole:
            for state in states:
                stresses = (field for field in state.fields if may_be_stress(field.name.partition("@")[0]))
                if stress := next(stresses, None):
                    content.warnings += self._gaps(stress, name)
        return content

    def _node_places(self) -> Array:
        """Where each of the table's nodes is in the mesh, or -1."""
        mesh, table = self.mesh, self.table
        numbers = _numbers(table.node_ids, len(table.points))
        if isinstance(table, Listing):
            self._shift(numbers, table.node_labels, mesh.node_shifts if isinstance(mesh, Assembly) else {})
        return Numbering(_numbers(mesh.node_ids, len(mesh.points))).find(numbers) if len(table.points) else numbers

    def _cell_places(self) -> Array:
        """Where each of the table's cells is in the mesh, or -1."""
        mesh, table = self.mesh, self.table
        numbers = _numbers(table.cell_ids, len(table.cells))
        if isinstance(table, Listing):
            self._shift(numbers, table.cell_labels, mesh.cell_shifts if isinstance(mesh, Assembly) else {})
        return (
            Numbering(_numbers(mesh.cell_ids, len(mesh.cells)), "cell").find(numbers) if len(table.cells) else numbers
        )

    def _shift(self, numbers: Array, parts: dict[str, tuple[Array, Array]], shifts: dict[str, int]) -> None:
        """Change the table's numbers to the mesh's, which adds a shift to those of each part."""
        without_blanks = {
            name.replace(" ", ""): shift for name, shift in shifts.items()
        }  # As Abaqus has unquoted names.
        shifts = without_blanks | shifts
        for part, (places, labels) in parts.items():
            if part not in shifts and (any(shifts.values()) or (numbers[places] != labels).any()):
                raise InputError(
                    f"its rows{f' for {part}' * bool(part)} cannot be matched to a part of {self.mesh_name}, and the "
                    "parts use the same numbers. Give the deck with its instances, and report by part instance."
                )
            numbers[places] = labels + shifts.get(part, 0)

    def _on_mesh(self, field: Field) -> list[Values]:
        moved = []
        for part in loaded(field):
            if part.nodes is not None or field.location == "node":
                moved.append(self._at_nodes(part))
            else:
                moved.extend(self._within_cells(part))
        return moved

    def _at_nodes(self, part: Values) -> Values:
        nodes, axes = self.nodes if part.nodes is None else self.nodes[part.nodes], part.axes
        if part.cells is None or not self.body.dimension:
            return Values(part.data, nodes, axes=self.axes.at_nodes(nodes, None) if axes is None else axes)
        cells = self.cells[part.cells]
        kept = cells >= 0
        nodes, cells = nodes[kept], cells[kept]
        self._check_membership(nodes, cells)
        if axes is None:
            axes = self.axes.at_nodes(nodes, cells)
        elif axes.ndim > 2:
            axes = axes[kept]
        return Values(part.data[kept], nodes, cells, axes=axes)

    def _within_cells(self, part: Values) -> Iterator[Values]:
        """Values at centres, or at integration points that are numbered as Abaqus numbers them."""
        if not isinstance(self.table, Listing):
            raise InputError("its results are by element, on a mesh of its own. Give it as `file`, without `results`.")
        cells = self.cells[np.asarray(part.cells)]
        data, cells = part.data[cells >= 0], cells[cells >= 0]
        for cell, rows, nodes in self.body.by_type(cells):
            points = abaqus_points(cell, data.shape[1]) if data.ndim == 3 else None
            axes = self.axes.within(cell, cells[rows], nodes, points)
            yield Values(data[rows], cells=cells[rows], points=points, axes=axes)

    def _check_membership(self, nodes: Array, cells: Array) -> None:
        for _, rows, members in self.body.by_type(cells):
            if not (members == nodes[rows, None]).any(axis=1).all():
                raise InputError(f"its elements do not match those of {self.mesh_name}. Give the mesh that was solved.")

    def _corner_nodes(self) -> Array:
        corners = np.zeros(self.body.node_count, bool)
        for cell, _, nodes in self.body.by_type():
            corners[nodes[:, : cell.corners]] = True
        return corners

    def _gaps(self, field: Field, name: str) -> list[str]:
        """Warn of a table that covers only some of the body. Refuse one that lacks just its end: it was cut off."""
        parts = loaded(field)
        by_cell = all(part.cells is not None for part in parts)
        needed = self.body.chosen if by_cell else self._corner_nodes()
        given = np.zeros(len(needed), bool)
        for part in parts:
            given[part.cells if by_cell else part.nodes] = True
        if not (missing := needed & ~given).any():
            return []
        numbers, noun = (self.mesh.cell_ids, "elements") if by_cell else (self.mesh.node_ids, "corner nodes")
        numbers = np.arange(len(needed)) if numbers is None else numbers
        cause = f"has no stress for {np.count_nonzero(missing):,} of the {np.count_nonzero(needed):,} {noun}"
        if not (needed & given).any() or numbers[missing].min() > numbers[needed & given].max():
            raise InputError(
                f"it {cause}, and they are the last, so it seems truncated. {AGAIN} "
                "If it lists one body, name that with `element_set`."
            )
        return [f"{name} {cause}. They are not assessed."]
