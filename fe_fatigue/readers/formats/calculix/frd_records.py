"""The records of a CalculiX .frd file: fixed-width text in a short or a long form, or binary."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.refusals import damaged

SHORT, LONG, FLOAT, DOUBLE = range(4)
SIZES = np.array([0, 8, 6, 4, 20, 15, 10, 3, 6, 4, 8, 2, 3])  # Nodes in each element type.
_MARK = -(2**40)  # Stands for the key that begins an element, so that the whole block parses as integers.
# Old Windows builds write three digits in the exponent, and overrun the column.
_NUMBER = re.compile(rb"[-+]?(?:\d\.\d+E[-+]\d\d(?:\d(?!\.))?|nan(?:\(ind\))?|inf)", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    """Where the rows of nodes, or of one field, lie."""

    path: Path
    start: int
    end: int
    form: int
    count: int
    columns: int

    def rows(self) -> tuple[Array, Array]:
        """The node numbers, and the values (rows, columns)."""
        with self.path.open("rb") as file:
            file.seek(self.start)
            data = file.read(self.end - self.start)
        if self.form >= FLOAT:
            records: Any = np.frombuffer(data, binary_row(self.form, self.columns), self.count)
            return records["node"].astype(np.int64), records["values"].astype(float)
        lead = 8 if self.form == SHORT else 13
        return self._regular(data, lead) or self._ragged(data, lead)

    def _regular(self, data: bytes, lead: int) -> tuple[Array, Array] | None:
        """All rows at once, if each is one line of the same fixed columns. `lead` is the width of key and node."""
        length = data.find(b"\n") + 1
        fits = len(data) == length * self.count and len(data[:length].rstrip()) == lead + 12 * self.columns
        if not (fits and self.count) or b"(" in data or b"\0" in data:
            return None
        layout: Any = {
            "names": ["key", "node", "values", "end"],
            "formats": ["S3", f"S{lead - 3}", ("S12", (self.columns,)), "S1"],
            "offsets": [0, 3, lead, length - 1],
        }
        records: Any = np.frombuffer(data, np.dtype(layout))
        if not ((records["key"] == b" -1").all() and (records["end"] == b"\n").all()):
            return None
        return records["node"].astype(np.int64), records["values"].astype(float)

    def _ragged(self, data: bytes, lead: int) -> tuple[Array, Array]:
        """Line by line, where rows are continued or numbers overrun their columns."""
        nodes: list[int] = []
        rows: list[list[float]] = []
        for line in data.splitlines():
            if line.startswith(b" -1"):
                nodes.append(int(line[3:lead]))
                rows.append([])
            if not rows or line[:3] not in (b" -1", b" -2"):
                raise damaged(f"a block holds the line {line[:40]!r}")
            text = line[lead:].rstrip()
            if _NUMBER.sub(b"", text).strip():
                rows[-1] += [float(text[place : place + 12]) for place in range(0, len(text), 12)]
            else:
                rows[-1] += [float(each.partition(b"(")[0]) for each in _NUMBER.findall(text)]
        if len(rows) != self.count or any(len(row) != self.columns for row in rows):
            raise damaged(f"a block does not hold its {self.count:,} rows of {self.columns} values")
        return np.array(nodes, np.int64), np.array(rows).reshape(self.count, self.columns)


def binary_row(form: int, columns: int) -> np.dtype:
    return np.dtype([("node", "<i4"), ("values", "<f4" if form == FLOAT else "<f8", (columns,))])


def text_elements(data: bytes, form: int) -> tuple[Array, Array]:
    """Each element's number, type, group and material (elements, 4), and all their node numbers."""
    if form == SHORT:  # Numbers of five digits touch.
        lines = ([line[:3], *re.findall(rb".{1,5}", line[3:])] for line in data.splitlines())
        data = b"\n".join(map(b" ".join, lines))
    data = (b"\n" + data).replace(b"\n -1", b" %d " % _MARK).replace(b"\n -2", b" ")
    if data.translate(None, b"0123456789- \r\n"):
        raise damaged("its elements hold something other than numbers")
    words = np.fromstring(data, np.int64, sep=" ") if data.strip() else np.empty(0, np.int64)
    starts = np.flatnonzero(words == _MARK)
    heads, nodes = _split(words, starts, 5)
    if not np.array_equal(np.diff(starts, append=len(words)) - 5, _sizes(heads[:, 2])):
        raise damaged("an element has the wrong number of nodes for its type")
    return heads[:, 1:], nodes


def binary_elements(data: bytes) -> tuple[Array, Array]:
    """As `text_elements`."""
    words = np.frombuffer(data, "<i4", len(data) // 4)
    starts, place, ahead = [np.empty(0, np.int64)], 0, 16
    while place + 1 < len(words):  # A run of one type at a time.
        step = 4 + int(_sizes(words[place + 1 : place + 2])[0])
        same = words[place + 1 : place + step * ahead : step] == words[place + 1]
        run = len(same) if same.all() else int(same.argmin())
        starts.append(place + step * np.arange(run))
        place, ahead = place + step * run, 2 * run + 16
    if 4 * place != len(data):
        raise damaged("its last element is unfinished")
    return _split(words, np.concatenate(starts), 4)


def _sizes(types: Array) -> Array:
    if len(strange := types[(types < 1) | (types >= len(SIZES))]):
        raise InputError(f"it has an element of type {strange[0]}, which .frd does not define. Write it again.")
    return SIZES[types]


def _split(words: Array, starts: Array, head: int) -> tuple[Array, Array]:
    """The first `head` words from each start, and all the other words."""
    places = starts[:, None] + np.arange(head)
    rest = np.ones(len(words), bool)
    rest[places] = False
    return words[places], words[rest]
