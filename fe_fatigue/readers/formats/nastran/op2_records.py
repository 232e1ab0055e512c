"""The tables and records of an OP2 file, found without interpreting them.

The file is a run of Fortran blocks, each between two copies of its length. A block of one word is a key. A positive
key announces a block of data, a negative key ends a record, and a zero ends a table. The key -1 follows a table's
name. As no table has to be understood to be passed over, one of an unknown kind or version does no harm.
"""

import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.refusals import damaged

Record = list[tuple[int, int]]  # The first byte of each of its blocks, and the byte after the last.


@dataclass
class Table:
    name: str
    records: list[Record] = field(default_factory=list)  # The first two describe the table.


@dataclass(frozen=True)
class Words:
    """How a file stores its integers and reals."""

    order: str  # Of the bytes: "<" or ">".
    size: int  # 4 or 8 bytes.

    @classmethod
    def of(cls, head: bytes) -> "Words | None":
        """From the first block, which is a key. None if the file does not begin so."""
        for words in (cls(order, size) for order in "<>" for size in (4, 8)):
            if head[:4] == head[4 + words.size : 8 + words.size] == struct.pack(f"{words.order}i", words.size):
                return words
        return None

    def reals(self, integers: Array) -> Array:
        """The same words, taken as reals."""
        return integers.view(f"{self.order}f{self.size}")


@dataclass(frozen=True)
class Op2File:
    """An open file."""

    data: mmap.mmap
    words: Words

    def length(self, record: Record) -> int:
        return sum(end - start for start, end in record) // self.words.size

    def integers(self, record: Record, first: int = 0, count: int | None = None) -> Array:
        """A record's words, or `count` of them."""
        size, pieces = self.words.size, []
        skipped, wanted = first * size, (self.length(record) - first if count is None else count) * size
        for start, end in record:
            pieces.append(self.data[min(start + skipped, end) : min(start + skipped + wanted, end)])
            skipped, wanted = max(skipped - (end - start), 0), wanted - len(pieces[-1])
            if not wanted:
                break
        return np.frombuffer(b"".join(pieces), f"{self.words.order}i{size}")

    def tables(self) -> tuple[list[Table], bool]:
        """The tables, and whether the file is seen to be finished. One that starts with a label ends with two zeros."""
        tables, record = [Table("")], Record()
        zeros = 0  # How many zero keys have just been met.
        for key, block in self._keys():
            zeros = zeros + 1 if key == 0 else 0
            if block:
                record.append(block)
                continue
            if key == -1 and record:
                name = self.data[slice(*record[-1])].decode("latin-1")
                tables.append(Table(name.replace(" ", "")))  # Words of 8 bytes pad their text with blanks.
            elif key < -1:
                records = tables[-1].records  # Every record but the first starts with a block that gives its type.
                records.append(record[1:] if records else record)
            record = []
        if not zeros:
            raise damaged("it ends within a table")
        labelled = len(tables) > 1 and not tables[1].records
        return [table for table in tables if table.records], zeros > 1 or not labelled

    def _keys(self) -> Iterator[tuple[int, tuple[int, int] | None]]:
        """Each key, with the block of data that it announces."""
        blocks, key_type = self._blocks(), struct.Struct(self.words.order + {4: "i", 8: "q"}[self.words.size])
        for start, end in blocks:
            if end - start == key_type.size:
                (key,) = key_type.unpack_from(self.data, start)
                yield key, next(blocks, None) if key > 0 else None
            elif end > start:  # Data without a key. An empty block is padding.
                yield 1, (start, end)

    def _blocks(self) -> Iterator[tuple[int, int]]:
        length, place = struct.Struct(f"{self.words.order}I"), 0
        while place < len(self.data):
            end = place + 4 + (length.unpack_from(self.data, place)[0] if place + 4 <= len(self.data) else 0)
            if end + 4 > len(self.data) or self.data[end : end + 4] != self.data[place : place + 4]:
                raise damaged(f"its record at byte {place:,} is not whole")
            yield place + 4, end
            place = end + 4


@contextmanager
def opened(path: Path) -> Iterator[Op2File]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        words = Words.of(data[:16])
        assert words
        yield Op2File(data, words)
