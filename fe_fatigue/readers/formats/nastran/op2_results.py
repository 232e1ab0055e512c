"""The stress, strain and displacement tables of an OP2 file, sorted into solutions.

After a table's first two records, a header of 146 words alternates with the rows that it describes. In a SORT1 table
the header names a solution, and each row is an element. In a SORT2 table it names an element, and each row is a time.

A solution is known by its subcase and its time or mode, and its rows may be spread over many records. Design cycles and
restarts write the same subcase and time again. So when an element comes round a second time, a new solution begins.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.formats.nastran.op2_records import Op2File, Record, Table
from fe_fatigue.readers.formats.nastran.op2_rows import LAYOUTS, Block
from fe_fatigue.readers.refusals import damaged

_HEADER_WORDS = 146
_ELEMENTAL = re.compile(r"O(?:ES|STR)(?:VM)?([12])(?:X|X1|C)?")
_NONLINEAR = re.compile(r"OESNL.*|OSTR1(PL|CR).*")
_DISPLACEMENTS = re.compile(r"B?OUGV?1")
_STATIC, _MODAL, _COMPLEX, _TIMED = 1, (2, 8), (5, 9), (6, 10, 12)  # Analysis codes.
_STRAIN_BIT = 8
_NONLINEAR_TYPES = (85, 91, 93, 256)
_OTHER_CARDS = {1: "CROD", 2: "CBEAM", 3: "CTUBE", 4: "CSHEAR", 10: "CONROD", 34: "CBAR", 100: "CBAR", 102: "CBUSH"}
_OTHER_CARDS |= {33: "CQUAD4", 95: "CQUAD4", 144: "CQUAD4", 64: "CQUAD8", 74: "CTRIA3", 97: "CTRIA3", 75: "CTRIA6"}


class Solved(NamedTuple):
    """One solution. Design cycles and restarts may repeat its subcase and time."""

    subcase: int
    time: float
    modal: bool
    repeat: int


class _Header(NamedTuple):
    analysis: int
    code: int  # What the table holds.
    element_type: int
    subcase: int
    subject: Array  # One word: the time or mode in SORT1, and the element in SORT2.
    width: int  # The words in a row.
    quantity: str


@dataclass
class Results:
    """Where the results lie. `blocks` is by solution, and then by quantity: "stress" or "strain"."""

    blocks: dict[Solved, dict[str, list[Block]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    samples: list[Block] = field(default_factory=list)  # A block of stress for each distinct set of elements.
    displacements: dict[Solved, Record] = field(default_factory=dict)
    nonlinear: set[str] = field(default_factory=set)  # The names of tables that are passed over, as are the next two.
    complex: set[str] = field(default_factory=set)
    others: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))  # The elements of other types.


class _Scan:
    def __init__(self, file: Op2File) -> None:
        self.file, self.results = file, Results()
        self.repeats = Counter[tuple]()  # How often each element has begun the rows of each solution or history.
        # In SORT2, the records and the elements that share one list of times.
        self.histories: dict[tuple, tuple[list[Record], list[int]]] = {}
        self.seen = set[tuple]()

    def table(self, table: Table) -> None:
        if _NONLINEAR.fullmatch(table.name):
            self.results.nonlinear.add(table.name)
        elif _DISPLACEMENTS.fullmatch(table.name):
            for header, record in self._with_headers(table):
                if header.code in (1, 7) and header.width == 8:  # Displacements and real eigenvectors.
                    (solved,) = self._solutions(table.name, header, header.subject, 0)
                    self.results.displacements.setdefault(solved, record)
        elif found := _ELEMENTAL.fullmatch(table.name):
            for header, record in self._with_headers(table):
                self._elemental(table.name, header, record, by_element=found[1] == "2")

    def _with_headers(self, table: Table) -> Iterator[tuple[_Header, Record]]:
        """Each record of rows, with its header. Rows may be missing, and may themselves fill 146 words."""
        header, expects_rows = None, False
        for record in table.records[2:]:
            length = self.file.length(record)
            may_be_rows = header and expects_rows and length % header.width == 0
            if length == _HEADER_WORDS and not may_be_rows:
                header, expects_rows = self._header(table.name, self.file.integers(record)), True
                continue
            expects_rows = False
            if header and length:
                yield header, record

    def _header(self, name: str, words: Array) -> _Header | None:
        approach, code, element_type, subcase, *_, width, stress_code = words[:11].tolist()
        is_heat_transfer = words[22] == 1
        if width <= 0 or is_heat_transfer:
            return None
        quantity = "strain" if name.startswith("OSTR") or stress_code & _STRAIN_BIT else "stress"
        return _Header(approach // 10, code % 1000, element_type, subcase, words[4:5], width, quantity)

    def _elemental(self, name: str, header: _Header, record: Record, by_element: bool) -> None:
        """Note one record of stress or strain. `by_element` says that the table is SORT2."""
        file, layout = self.file, LAYOUTS.get(header.element_type)
        first = int((header.subject if by_element else file.integers(record, 0, 1))[0]) // 10
        if header.element_type in _NONLINEAR_TYPES:
            self.results.nonlinear.add(name)
        elif layout and header.analysis in _COMPLEX:
            self.results.complex.add(name)
        elif not layout or (header.width - layout.head_words) % layout.place_words:
            self._add_others(header, record, first, by_element)
        elif file.length(record) % header.width:
            raise damaged(f"a row in its table {name} is not whole")
        elif by_element:
            self._add_history(name, header, record, first)
        else:
            (solved,) = self._solutions(name, header, header.subject, first)
            self._add(solved, header, Block(layout, header.width, [record], []), (first, file.length(record)))

    def _add_others(self, header: _Header, record: Record, first: int, by_element: bool) -> None:
        """Elements of a type that is not read are only counted."""
        if self._is_new(header.element_type, first):
            elements = [first] if by_element else (self.file.integers(record)[:: header.width] // 10).tolist()
            noun = _OTHER_CARDS.get(header.element_type, f"of element type {header.element_type}")
            self.results.others[noun].update(elements)

    def _add_history(self, name: str, header: _Header, record: Record, element: int) -> None:
        """A SORT2 record. Elements with the same times share one block for each time, and its lists grow with them."""
        times = self.file.integers(record)[:: header.width]
        alike = (name, header.quantity, header.element_type, header.width, header.subcase, times.tobytes())
        repeat = self.repeats[alike, element]
        self.repeats[alike, element] += 1
        key = alike, repeat
        if key not in self.histories:
            self.histories[key] = [], []
            if header.analysis == _STATIC:  # Each row is a subcase.
                solutions = [Solved(subcase, 0.0, False, repeat) for subcase in times.tolist()]
            else:
                solutions = self._solutions(name, header, times, element)
            for row, solved in enumerate(solutions):
                block = Block(LAYOUTS[header.element_type], header.width, *self.histories[key], row)
                self._add(solved, header, block, key)
        records, elements = self.histories[key]
        records.append(record)
        elements.append(element)

    def _solutions(self, name: str, header: _Header, subjects: Array, first: int) -> list[Solved]:
        """The solution for each time or mode, in rows that begin with the element `first`."""
        if header.analysis in _TIMED:
            times = self.file.words.reals(subjects)
        elif header.analysis == _STATIC:
            times = np.zeros(len(subjects))
        else:  # The numbers of modes.
            times = subjects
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
