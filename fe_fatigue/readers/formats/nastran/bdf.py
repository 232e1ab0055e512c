"""The mesh of a Nastran input deck, in small, large or free fields."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Content, Reader
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL
from fe_fatigue.readers.formats.decks import deck_lines, readable
from fe_fatigue.readers.formats.nastran.cards import AXISYMMETRIC, ELEMENTS, Bulk, Frames

_INCLUDE = re.compile(r"^INCLUDE[ \t]+(?P<name>'[^']*'|\S+).*", re.IGNORECASE | re.MULTILINE)
_OTHERS = re.compile(r"C(BAR|BEAM|BEND|ROD|ONROD|TUBE|BUSH|ELAS|GAP|SHEAR|QUAD|TRIA|TRAX|WELD|FAST|ONM).*")


class Bdf(Reader):
    name = "bdf"
    description = "The mesh of a Nastran input deck, for `results`"
    suffixes = (".bdf", ".nas", ".dat", ".blk", ".fem")

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(
            re.search(rb"(?im)^\s*(BEGIN +BULK|CEND\b|SOL +\w+\s*$|GRID[*, \t]+\d|\$ ?[\w$*-])", readable(head))
        )

    def read(self, path: Path) -> Content:
        files: list[Path] = []
        cards, left_out = defaultdict(list), Counter[str]()
        for name, fields in _cards(list(deck_lines(path, _INCLUDE, files))):
            cards["CPYRAM" if name == "CPYRA" else name].append(fields)
            left_out[name] += name not in ELEMENTS and bool(_OTHERS.fullmatch(name))
        numbers, frames = _grids(cards)
        bulk = Bulk(numbers, frames)
        bulk.elements = {name: _integers(cards[name], 2 + len(ELEMENTS[name][2])) for name in ELEMENTS if cards[name]}
        bulk.solids = {int(fields[0]): (int(fields[1]), int(fields[2] or 0)) for fields in cards["PSOLID"]}
        for name, (_, _, order) in AXISYMMETRIC.items():
            bulk.angled += [int(fields[0]) for fields in cards[name] if _real(fields[2 + len(order)])]
        deck = bulk.deck()
        deck.left_out, deck.files, deck.local_frames = dict(+left_out), files, np.asarray(deck.orientations) != GLOBAL
        return deck


def _grids(cards: dict[str, list[list[str]]]) -> tuple[Array, Frames]:
    """The grids' numbers, and the coordinate systems, which also hold their places."""
    default = next((fields[1] for fields in cards["GRDSET"]), "")
    numbers = np.array([int(fields[0]) for fields in cards["GRID"]], np.int64)
    systems = np.array([int(fields[1] or default or 0) for fields in cards["GRID"]], np.int64)
    coordinates = np.array([[_real(each) for each in fields[2:5]] for fields in cards["GRID"]]).reshape(-1, 3)
    frames = Frames(numbers, systems, coordinates)
    for kind in "RCS":
        for fields in cards[f"CORD2{kind}"]:
            frames.define(int(fields[0]), kind, int(fields[1] or 0), map(_real, fields[2:11]))
        for fields in (half for both in cards[f"CORD1{kind}"] for half in (both[:4], both[4:8]) if half[0]):
            frames.define(int(fields[0]), kind, None, map(int, fields[1:]))
    return numbers, frames


def _cards(lines: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each entry's name and its fields, continuations included."""
    start = next((place + 1 for place, line in enumerate(lines) if re.match(r"(?i)\s*BEGIN\s+BULK", line)), 0)
    name, fields = "", list[str]()
    for line in lines[start:]:
        if not (line := line.partition("$")[0].rstrip().upper()):
            continue
        first, own = _fields(line)
        if first[:1].isalpha():
            if name:
                yield name, fields + [""] * 8
            name, fields = first.rstrip("* "), []
        if name == "ENDDATA":
            return
        fields += own
    if start:
        raise InputError("it lacks ENDDATA, so it may be cut short. Copy it again or, if it is whole, add that line.")
    yield name, fields + [""] * 8


def _fields(line: str) -> tuple[str, list[str]]:
    """A line's first field, and its fields of data: eight small ones or four large ones."""
    free = [each.strip() for each in line.split(",")] if "," in line[:80] else None
    line = line.expandtabs(8)
    first = free[0] if free else line[:8].strip()
    size, count = (16, 4) if "*" in first else (8, 8)
    data = free[1:] if free else [line[place : place + size].strip() for place in range(8, 72, size)]
    runs_on = any(each[:1].isdigit() for each in data[count:])  # There are data where a continuation mark belongs.
    return first, data if runs_on else (data + [""] * count)[:count]


def _integers(cards: list[list[str]], count: int) -> Array:
    return np.array([[int(each or 0) for each in (fields + [""] * count)[:count]] for fields in cards], np.int64)


def _real(field: str) -> float:
    """Nastran may leave the E out of an exponent."""
    try:
        return float(field or 0)
    except ValueError:
        return float(re.sub(r"(?<=[\d.])(?=[+-])", "E", field.replace("D", "E")))
