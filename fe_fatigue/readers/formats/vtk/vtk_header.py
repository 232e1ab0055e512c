"""What a VTK XML file says of itself, checked against its size before VTK allocates anything."""

import mmap
import re
from collections.abc import Callable, Iterator
from functools import partial
from math import prod
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Field, Location
from fe_fatigue.readers.refusals import MAX_COMPRESSION, check_claim, damaged

_KINDS = ("UnstructuredGrid", "PUnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
_SECTIONS: dict[str, Location] = {
    "PointData": "node",
    "CellData": "element",
    "PPointData": "node",
    "PCellData": "element",
}


class Declared(NamedTuple):
    name: str
    location: Location
    components: tuple[str, ...] | int
    flag: bool  # A column of integers, which may mark a set.


def xml_type(head: bytes) -> str | None:
    match = re.search(rb"<VTKFile\s[^>]*?(?<!_)type\s*=\s*[\"'](\w+)", head)
    return match[1].decode() if match else None


class Header:
    def __init__(self, path: Path) -> None:
        self.path, self.files = path, [path]
        if not (size := path.stat().st_size):
            raise damaged("it is empty")
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if b"</VTKFile>" not in data[-4096:]:
                raise damaged("it lacks its closing tag")
            root = ElementTree.fromstring(b"".join(_tags(data)))
        self.kind = root.get("type")
        if self.kind not in _KINDS:
            raise InputError(f"a VTK {self.kind} is not read. Save it as one unstructured grid (.vtu).")
        room = size * (MAX_COMPRESSION if root.get("compressor") else 1)
        self.counts = [0, 0]
        for piece in root.iter("Piece"):
            if self.kind == "PUnstructuredGrid":
                self._add_piece(path.parent / piece.attrib["Source"])
            else:
                self._add_counts(piece, room)
        self.pieces = len(list(root.iter("Piece")))
        self.arrays = list(dict.fromkeys(_declared(root)))

    def _add_piece(self, path: Path) -> None:
        with path.open("rb") as file:
            if xml_type(file.read(4096)) != "UnstructuredGrid":
                raise damaged(f"its piece {path.name} is not a grid")
        self.files.append(path)
        self.counts = [sum(pair) for pair in zip(self.counts, Header(path).counts, strict=True)]

    def _add_counts(self, piece: ElementTree.Element, room: int) -> None:
        extent = [int(word) for word in piece.get("Extent", "").split()]
        points = prod(high - low + 1 for low, high in zip(extent[::2], extent[1::2], strict=True))
        points = points if extent else int(piece.get("NumberOfPoints", 0))
        cells = sum(
            int(value) for key, value in piece.items() if key.startswith("NumberOf") and key != "NumberOfPoints"
        )
        self.counts = [self.counts[0] + points, self.counts[1] + cells]
        check_claim(self.counts[0], "nodes", room / (1 if extent else 6))
        check_claim(self.counts[1], "elements", room / 3)
        for section in piece:
            rows = cells if section.tag in ("CellData", "Cells") else points
            for array in section:
                check_claim(rows * int(array.get("NumberOfComponents") or 1), "values", room, room)

    def fields(self, load: Callable[[str, str], Any]) -> list[Field]:
        return [
            Field(name, location, partial(load, name, location), components)
            for name, location, components, _ in self.arrays
        ]


def _tags(data: mmap.mmap) -> Iterator[bytes]:
    """The markup alone, without the data between and after it."""
    end = 0
    while (start := data.find(b"<", end)) >= 0:
        closing = b"-->" if data[start : start + 4] == b"<!--" else b">"
        if (end := data.find(closing, start) + len(closing)) <= start:
            raise damaged("a tag is not closed")
        if (tag := data[start:end]).startswith(b"<AppendedData"):
            yield b"</VTKFile>"
            return
        yield tag


def _declared(root: ElementTree.Element) -> Iterator[Declared]:
    for section in root.iter():
        for array in section if section.tag in _SECTIONS else ():
            kind, count = array.get("type", ""), int(array.get("NumberOfComponents") or 1)
            if array.get("Name") and ("Int" in kind or "Float" in kind):
                names = tuple(array.get(f"ComponentName{index}", "") for index in range(min(count, 1000)))
                components = names if all(names) and count > 1 else count
                yield Declared(array.attrib["Name"], _SECTIONS[section.tag], components, count == 1 and "Int" in kind)
