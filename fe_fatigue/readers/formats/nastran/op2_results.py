"""The stress, strain and displacement tables of an OP2 file, sorted into solutions.

After a table's first two records, a header of 146 words alternates with the rows that it describes. In a SORT1 table
the header names a solution, and each row is an element. In a SORT2 table it names an element, and each row is a time.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.formats.nastran.op2_records import Op2File, Record, Table
from fe_fatigue.readers.formats.nastran.tensors import ElementRows
from fe_fatigue.readers.refusals import damaged

_HEADER = 146
_ELEMENTAL = re.compile(r"O(?:ES|STR)(?:VM)?([12])(?:X|X1|C)?")
_NONLINEAR = re.compile(r"OESNL.*|OSTR1(PL|CR).*")
_DISPLACEMENTS = re.compile(r"B?OUGV?1")
_STATIC, _MODAL, _COMPLEX, _TIMED = 1, (2, 8), (5, 9), (6, 10, 12)  # Analysis codes.
_NONLINEAR_TYPES = (85, 91, 93, 256)
_NAMES = {1: "CROD", 2: "CBEAM", 3: "CTUBE", 4: "CSHEAR", 10: "CONROD", 34: "CBAR", 100: "CBAR", 102: "CBUSH"}
_NAMES |= {33: "CQUAD4", 95: "CQUAD4", 144: "CQUAD4", 64: "CQUAD8", 74: "CTRIA3", 97: "CTRIA3", 75: "CTRIA6"}


class Layout(NamedTuple):
    """A row is some words, and then a grid and its values for each place in the element."""

    card: str
    head: int
    place: int
    columns: tuple[int, ...]  # Of the components within a place.
    centred: bool = True  # The first place is the centre.


_SOLID, _CORNERS, _RING = (1, 9, 15, 2, 10, 16), (1, 2, 3, 4, 5, 6), (1, 2, 3, 4)
_LAYOUTS = {
    **{
        kind: Layout(card, 4, 21, _SOLID)
        for kind, card in {39: "CTETRA", 67: "CHEXA", 68: "CPENTA", 255: "CPYRAM"}.items()
    },
    **{
        kind: Layout(card, 3, 8, _CORNERS, False)
        for kind, card in enumerate(("CHEXA", "CPENTA", "CTETRA", "CPYRAM"), 300)
    },
    **{kind: Layout(card, 2, 8, _RING) for kind, card in enumerate(("CTRAX3", "CQUADX4", "CTRAX6", "CQUADX8"), 242)},
    53: Layout("CTRIAX6", 1, 8, _RING),
}


class Solved(NamedTuple):
    """One solution. Design cycles and restarts may repeat its subcase and time."""

    subcase: int
    time: float
    modal: bool
    repeat: int


@dataclass(frozen=True, eq=False)
class Block:
    """The rows of one element type in one solution: a SORT1 record, or one row of each of some SORT2 records."""

    layout: Layout
    width: int
    records: list[Record]
    elements: list[int]  # SORT2 alone: the element of each record.
    row: int = 0

    def read(self, file: Op2File) -> ElementRows:
        layout = self.layout
        if self.elements:
            rows = [file.integers(record, self.row * self.width, self.width) for record in self.records]
            words, elements = np.stack(rows, dtype=rows[0].dtype), np.array(self.elements)
        else:
            words = file.integers(self.records[0]).reshape(-1, self.width)
            elements = words[:, 0] // 10  # The last digit says where the output was sent.
        places = words[:, layout.head :].reshape(len(words), -1, layout.place)
        grids, values = places[..., 0].astype(np.int64), file.words.reals(places)[..., layout.columns].astype(float)
        if layout.columns == _RING:
            return ElementRows.axisymmetric(elements, grids, values)
        if layout.centred:
            grids[:, 0] = 0
        return ElementRows(elements, words[:, 1].astype(np.int64), grids, values)


def read_blocks(file: Op2File, blocks: list[Block]) -> list[tuple[str, ElementRows]]:
    """The rows of each card. An element that two tables hold, as SORT1 and SORT2 may, counts once."""
    alike = defaultdict(list)
    for block in blocks:
        rows = block.read(file)
        alike[block.layout.card, rows.grids.shape[1], rows.grids.any()].append(rows)
    found, taken = [], np.empty(0, np.int64)
    for (card, *_), parts in alike.items():
        rows = ElementRows(*map(np.concatenate, zip(*parts, strict=True)))
        elements, first = np.unique(rows.elements, return_index=True)
        if (new := ~np.isin(elements, taken)).any():
            found.append((card, rows.take(first[new])))
            taken = np.concatenate([taken, elements])
    return found


class _Header(NamedTuple):
    analysis: int
    code: int  # What the table holds.
    element_type: int
    subcase: int
    subject: Array  # One word: the time or mode in SORT1, and the element in SORT2.
    width: int
    quantity: str


@dataclass
class Results:
    blocks: dict[Solved, dict[str, list[Block]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    samples: list[Block] = field(default_factory=list)  # A block of stress for each distinct set of elements.
    displacements: dict[Solved, Record] = field(default_factory=dict)
    nonlinear: set[str] = field(default_factory=set)  # The names of tables that are passed over, as are the next two.
    complex: set[str] = field(default_factory=set)
    others: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))  # The elements of other types.


class _Scan:
    def __init__(self, file: Op2File) -> None:
        self.file, self.results = file, Results()
        self.repeats = Counter[tuple]()
        self.series: dict[tuple, tuple[list[Record], list[int]]] = {}
        self.seen = set[tuple]()

    def table(self, table: Table) -> None:
        if _NONLINEAR.fullmatch(table.name):
            self.results.nonlinear.add(table.name)
        elif _DISPLACEMENTS.fullmatch(table.name):
            for header, record in self._pairs(table):
                if header.code in (1, 7) and header.width == 8:  # Displacements and real eigenvectors.
                    (solved,) = self._solutions(table.name, header, header.subject, 0)
                    self.results.displacements.setdefault(solved, record)
        elif found := _ELEMENTAL.fullmatch(table.name):
            for header, record in self._pairs(table):
                self._elemental(table.name, header, record, by_element=found[1] == "2")

    def _pairs(self, table: Table) -> Iterator[tuple[_Header, Record]]:
        """Each record of rows, with its header. Rows may be missing, and may themselves fill 146 words."""
        header, awaited = None, False
        for record in table.records[2:]:
            length = self.file.length(record)
            if length == _HEADER and not (header and awaited and length % header.width == 0):
                header, awaited = self._header(table.name, self.file.integers(record)), True
                continue
            awaited = False
            if header and length:
                yield header, record

    def _header(self, name: str, words: Array) -> _Header | None:
        approach, code, element_type, subcase, *_, width, kind = words[:11].tolist()
        if width <= 0 or words[22] == 1:  # That word marks heat transfer.
            return None
        quantity = "strain" if name.startswith("OSTR") or kind & 8 else "stress"
        return _Header(approach // 10, code % 1000, element_type, subcase, words[4:5], width, quantity)

    def _elemental(self, name: str, header: _Header, record: Record, by_element: bool) -> None:
        file, layout = self.file, _LAYOUTS.get(header.element_type)
        first = int((header.subject if by_element else file.integers(record, 0, 1))[0]) // 10
        if header.element_type in _NONLINEAR_TYPES:
            self.results.nonlinear.add(name)
        elif layout and header.analysis in _COMPLEX:
            self.results.complex.add(name)
        elif not layout or (header.width - layout.head) % layout.place:
            if self._is_new(header.element_type, first):
                elements = [first] if by_element else (file.integers(record)[:: header.width] // 10).tolist()
                noun = _NAMES.get(header.element_type, f"of element type {header.element_type}")
                self.results.others[noun].update(elements)
        elif file.length(record) % header.width:
            raise damaged(f"a row in its table {name} is not whole")
        elif by_element:
            self._add_series(name, header, record, first)
        else:
            (solved,) = self._solutions(name, header, header.subject, first)
            self._add(solved, header, Block(layout, header.width, [record], []), (first, file.length(record)))

    def _add_series(self, name: str, header: _Header, record: Record, element: int) -> None:
        """Elements with the same times share one block for each time."""
        times = self.file.integers(record)[:: header.width]
        alike = (name, header.quantity, header.element_type, header.width, header.subcase, times.tobytes())
        self.repeats[alike, element] += 1
        if (key := (alike, self.repeats[alike, element])) not in self.series:
            self.series[key] = records, elements = list[Record](), list[int]()
            if header.analysis == _STATIC:  # Each row is a subcase.
                solutions = [Solved(subcase, 0.0, False, key[1] - 1) for subcase in times.tolist()]
            else:
                solutions = self._solutions(name, header, times, element)
            for row, solved in enumerate(solutions):
                self._add(
                    solved, header, Block(_LAYOUTS[header.element_type], header.width, records, elements, row), key
                )
        self.series[key][0].append(record)
        self.series[key][1].append(element)

    def _solutions(self, name: str, header: _Header, subjects: Array, first: int) -> list[Solved]:
        """Rows that start with another element continue a solution. Those that start with the same one repeat it."""
        times = (
            self.file.words.reals(subjects) if header.analysis in _TIMED else subjects * (header.analysis != _STATIC)
        )
        solutions = []
        for time in times.tolist():
            solved = Solved(header.subcase, float(time), header.analysis in _MODAL, 0)
            key = (name, header.quantity, header.element_type, first, solved)
            solutions.append(solved._replace(repeat=self.repeats[key]))
            self.repeats[key] += 1
        return solutions

    def _add(self, solved: Solved, header: _Header, block: Block, elements: tuple) -> None:
        """`elements` tells one set of elements from another."""
        self.results.blocks[solved][header.quantity].append(block)
        if header.quantity == "stress" and self._is_new(header.element_type, elements):
            self.results.samples.append(block)

    def _is_new(self, *key: object) -> bool:
        new = key not in self.seen
        self.seen.add(key)
        return new


def scan(file: Op2File, tables: list[Table]) -> Results:
    """Find where the results lie. Their values are read later."""
    scanning = _Scan(file)
    for table in tables:
        scanning.table(table)
    return scanning.results
