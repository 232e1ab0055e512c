"""Tables of results that know nodes and elements only by number. Every text format of results ends here."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Cells, Content, Field, Location, State, Values
from fe_fatigue.readers.formats.parts import renumbered, shifts
from fe_fatigue.readers.refusals import damaged


@dataclass(frozen=True)
class Heading:
    """One column or, without names for its components, several."""

    name: str
    width: int = 1
    components: Sequence[str] = ()
    assumed: bool = False
    unit: str | None = None


@dataclass
class Rows:
    """A run of rows under one header. `points` numbers the integration points within each element."""

    headings: list[Heading]
    data: Array
    nodes: Array | None = None
    elements: Array | None = None
    points: Array | None = None
    part: str = ""

    @property
    def location(self) -> Location:
        if self.nodes is not None:
            return "node" if self.elements is None else "element-node"
        return "element" if self.points is None or self.points.max() == 1 else "integration-point"


@dataclass
class Sheet:
    """The rows of one step."""

    label: str = ""
    time: float | None = None
    modal: bool = False
    runs: list[Rows] = field(default_factory=list)


@dataclass(eq=False)
class Listing(Content):
    """A table's content. Its points are NaN unless it has coordinates, and its cells have numbers but no nodes.

    For each part, the labels are the positions of its nodes or cells, and the part's own numbers for them.
    """

    node_labels: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    cell_labels: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    cylindrical: bool = False  # The tensors are radial, hoop and axial about z.
    material_axes: bool = False  # The tensors are as the solver stores them: in the axes that its deck gives.
    whole: bool = False  # The file shows that it was not cut short.
    unjoined: list[str] = field(default_factory=list)  # Warnings that hold only while it has no mesh.
    numbered: bool = True  # False where the rows have only coordinates.
    length_units: set[str] = field(default_factory=set)  # As the headers of the coordinates state them.


class _Labels:
    """Gives each node, or each element, of a table a position and a number that no other part uses."""

    def __init__(self, runs: list[tuple[str, Array | None]]) -> None:
        grouped = defaultdict(list)
        for part, numbers in runs:
            if numbers is not None:
                grouped[part].append(numbers)
        self.parts, start = dict[str, tuple[Array, Array]](), 0
        for part, every in grouped.items():
            unique, first = np.unique(np.concatenate(every), return_index=True)
            places = start + np.argsort(np.argsort(first))  # In the order of the file.
            self.parts[part], start = (places, unique), start + len(unique)
        self.shifts = shifts({part: unique for part, (_, unique) in self.parts.items()}) if grouped else {}
        self.numbers = np.empty(start, np.int64)
        for part, (places, unique) in self.parts.items():
            self.numbers[places] = unique + self.shifts[part]

    def positions(self, part: str, numbers: Array | None) -> Array | None:
        return None if numbers is None else self.parts[part][0][np.searchsorted(self.parts[part][1], numbers)]


def listing(sheets: list[Sheet]) -> Listing:
    runs = [rows for sheet in sheets for rows in sheet.runs]
    if not runs:
        raise InputError("it holds no rows of results. Write the listing again, with every stress component.")
    nodes, cells = (_Labels([(rows.part, getattr(rows, key)) for rows in runs]) for key in ("nodes", "elements"))
    content = Listing(np.full((len(nodes.numbers), 3), np.nan), node_ids=nodes.numbers, cell_ids=cells.numbers)
    count = len(cells.numbers)
    content.cells = Cells(np.zeros(count, np.uint8), np.zeros(count + 1, np.int64))
    content.node_labels, content.cell_labels, content.unjoined = nodes.parts, cells.parts, renumbered(nodes.shifts)
    for sheet in sheets:
        if sheet.runs:
            fields = _fields(sheet, nodes, cells, content.warnings)
            content.states.append(State(sheet.label, fields, sheet.time, sheet.modal))
    return content


def _fields(sheet: Sheet, nodes: _Labels, cells: _Labels, warnings: list[str]) -> list[Field]:
    """A field for each heading, from all the runs of rows that have it."""
    parts: dict[tuple[Heading, Location], list[Values]] = defaultdict(list)
    for rows in sheet.runs:
        at_nodes, in_cells = nodes.positions(rows.part, rows.nodes), cells.positions(rows.part, rows.elements)
        ends = np.cumsum([heading.width for heading in rows.headings])
        for heading, data in zip(rows.headings, np.split(rows.data, ends[:-1], axis=1), strict=True):
            parts[heading, rows.location] += _values(rows, data, at_nodes, in_cells)
    fields = []
    for (heading, location), values in parts.items():
        if location == "node" and _repeats_a_node(values):
            location = "element-node"
            warnings.append(
                "Some nodes are listed more than once in a step, as they are where bodies meet. "
                "Each keeps the listing with its largest stress. List one body at a time to assess them all."
            )
        names = heading.components or heading.width
        fields.append(Field(heading.name, location, partial(list, values), names, heading.assumed, unit=heading.unit))
    return fields


def _repeats_a_node(values: list[Values]) -> bool:
    return bool(np.bincount(np.concatenate([np.asarray(each.nodes) for each in values])).max() > 1)


def _values(rows: Rows, data: Array, nodes: Array | None, cells: Array | None) -> list[Values]:
    """Rows at integration points are gathered by element, with a part for each number of points."""
    if rows.location != "integration-point":
        return [Values(data, nodes, cells)]
    assert cells is not None and rows.points is not None
    order = np.lexsort([rows.points, cells])
    unique, starts, counts = np.unique(cells[order], return_index=True, return_counts=True)
    if not np.array_equal(rows.points[order], np.arange(len(order)) - np.repeat(starts, counts) + 1):
        raise InputError("an element's integration points are not each listed once. Write the whole report again.")
    return [
        Values(data[order[starts[counts == count, None] + np.arange(count)]], cells=unique[counts == count])
        for count in np.unique(counts)
    ]


def check_ending(text: str, row: re.Pattern[str]) -> None:
    """Refuse a text that stops within a row. Columns are aligned right, so a cut often leaves only spaces."""
    *_, before, last = f"\n{text[-4096:]}".split("\n")
    if last.isspace() and (row.match(before) or re.match(r"\s*NODE +[A-Z]|-{9}", before)):
        raise damaged("its last row is unfinished")


def whole_numbers(values: Array, noun: str) -> Array:
    if not (np.abs(values) < 2**53).all() or (values != values.round()).any():
        raise InputError(f"its {noun} numbers are not all whole numbers. Correct that column.")
    return values.astype(np.int64)
