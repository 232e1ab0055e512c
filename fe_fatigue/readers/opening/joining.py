"""Results from one file, joined by node and element number to the mesh of another."""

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
from fe_fatigue.readers.names import loaded, may_be_stress
from fe_fatigue.readers.opening.sources import Source, add_states, blaming, open_source
from fe_fatigue.readers.opening.table_axes import TableAxes, apply_axes_key
from fe_fatigue.readers.options import Options
from fe_fatigue.readers.refusals import AGAIN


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


def _elsewhere(first: Array, second: Array) -> bool:
    """Whether two lists of points differ in shape, beyond their unit, their origin and a small deformation."""
    first, second = first[:, : second.shape[1]], second[:, : first.shape[1]]
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    return bool(np.linalg.norm(first / np.linalg.norm(first) - second / np.linalg.norm(second)) > 0.05)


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
        self.nodes = self._places("node", table.node_ids, len(table.points), mesh.node_ids, len(mesh.points))
        if len(strangers := np.flatnonzero(self.nodes < 0)):
            first = strangers[0] + 1 if table.node_ids is None else table.node_ids[strangers[0]]
            raise InputError(
                f"{len(strangers):,} of its nodes, from node {first}, are not in {self.mesh_name}. "
                "Give the mesh that was solved."
            )
        self.cells = self._places("cell", table.cell_ids, len(table.cells), mesh.cell_ids, len(mesh.cells))
        self.axes = TableAxes(mesh, table, name, self.cells, self.axes_key)
        states = [
            replace(state, fields=[replace(field, load=partial(self._moved, field)) for field in state.fields])
            for state in table.states
        ]
        warnings = [*table.warnings, *self.axes.warnings()]
        if len(self.nodes) and _elsewhere(table.points, mesh.points[self.nodes]):
            warnings.append(
                f"The coordinates in {name} are not those of the same node numbers in {self.mesh_name}, so the "
                "stresses may be on the wrong nodes. Give the mesh that was solved, with the solver's numbers."
            )
        content = replace(table, states=states, local_frames=self.axes.unknown, warnings=warnings)
        for state in states if isinstance(table, Listing) and not table.whole else ():
            for field in [field for field in state.fields if may_be_stress(field.name.partition("@")[0])][:1]:
                content.warnings += self._gaps(field, name)
        return content

    def _places(self, kind: str, numbers: Array | None, count: int, known: Array | None, room: int) -> Array:
        """Where the table's nodes or cells are in the mesh, or -1."""
        numbers = np.arange(1, count + 1) if numbers is None else numbers.copy()
        shifts, parts = getattr(self.mesh, f"{kind}_shifts", {}), getattr(self.table, f"{kind}_labels", {})
        shifts = {
            name.replace(" ", ""): shift for name, shift in shifts.items()
        } | shifts  # Abaqus drops unquoted blanks.
        for part, (places, labels) in parts.items():
            if part not in shifts and (any(shifts.values()) or (numbers[places] != labels).any()):
                raise InputError(
                    f"its rows{f' for {part}' * bool(part)} cannot be matched to a part of {self.mesh_name}, and the "
                    "parts use the same numbers. Give the deck with its instances, and report by part instance."
                )
            numbers[places] = labels + shifts.get(part, 0)
        if not count:
            return numbers
        return Numbering(np.arange(1, room + 1) if known is None else known, kind).find(numbers)

    def _moved(self, field: Field) -> list[Values]:
        return [each for part in loaded(field) for each in self._part(field, part)]

    def _part(self, field: Field, part: Values) -> Iterator[Values]:
        if part.nodes is not None or field.location == "node":
            nodes = self.nodes if part.nodes is None else self.nodes[part.nodes]
            if part.cells is None or not self.body.dimension:
                yield Values(part.data, nodes, axes=self.axes.at_nodes(nodes, None) if part.axes is None else part.axes)
                return
            kept = (cells := self.cells[part.cells]) >= 0  # The others are beams and the like.
            nodes, cells, axes = nodes[kept], cells[kept], part.axes
            self._check_membership(nodes, cells)
            axes = self.axes.at_nodes(nodes, cells) if axes is None else axes if axes.ndim == 2 else axes[kept]
            yield Values(part.data[kept], nodes, cells, axes=axes)
        elif isinstance(self.table, Listing):
            kept = (cells := self.cells[np.asarray(part.cells)]) >= 0
            for cell, rows, nodes in self.body.groups(cells := cells[kept]):
                points = abaqus_points(cell, part.data.shape[1]) if part.data.ndim == 3 else None
                axes = self.axes.within(cell, cells[rows], nodes, points)
                yield Values(part.data[kept][rows], cells=cells[rows], points=points, axes=axes)
        else:
            raise InputError("its results are by element, on a mesh of its own. Give it as `file`, without `results`.")

    def _check_membership(self, nodes: Array, cells: Array) -> None:
        for _, rows, members in self.body.groups(cells):
            if not (members == nodes[rows, None]).any(axis=1).all():
                raise InputError(f"its elements do not match those of {self.mesh_name}. Give the mesh that was solved.")

    def _gaps(self, field: Field, name: str) -> list[str]:
        """A table that stops short of the mesh's last numbers was cut off; other gaps are a selection."""
        parts = loaded(field)
        by_cell = all(part.cells is not None for part in parts)
        needed = self.body.chosen.copy() if by_cell else np.zeros(self.body.node_count, bool)
        for cell, _, nodes in () if by_cell else self.body.groups():
            needed[nodes[:, : cell.corners]] = True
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
