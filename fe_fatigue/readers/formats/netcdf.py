"""The variables of a netCDF file: classic (CDF-1, 2 and 5), or netCDF-4, which is HDF5.

The classic header is read here because the netCDF library returns zeros for the missing part of a truncated file.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.formats import hdf5
from fe_fatigue.readers.refusals import check_claim, damaged

CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], 1))


@dataclass(frozen=True)
class Variable:
    shape: tuple[int, ...]
    element_type: str  # Exodus's attribute `elem_type`.
    read: Callable[..., Array]  # All values, or those at an index.


def variables(path: Path) -> dict[str, Variable]:
    with path.open("rb") as file:
        if (magic := file.read(4)) in CLASSIC:
            return _Header(file, magic[3]).variables(path)
    with hdf5.opened(path) as root:
        return {
            name: Variable(item.shape, hdf5.text(item.attrs.get("elem_type", "")), partial(hdf5.fetch, path, name))
            for name, item in root.items()
            if hasattr(item, "shape")
        }


class _Header:
    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file, self._size = file, os.fstat(file.fileno()).st_size
        self._count_bytes, self._offset_bytes = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def variables(self, path: Path) -> dict[str, Variable]:
        records = self._count()
        dimensions = [(self._name(), self._count())[1] for _ in self._list()]
        self._attributes()
        found = {}
        for _ in self._list():
            name, shape = self._name(), [dimensions[self._count()] for _ in range(self._count())]
            kind = self._attributes().get("elem_type", b"")
            dtype, _, start = np.dtype(_TYPES[self._integer(4)]), self._count(), self._integer(self._offset_bytes)
            found[name] = shape, dtype, start, hdf5.text(kind)
        # The variables along the unlimited dimension, whose length reads 0, are interleaved a record at a time.
        rows = [prod(shape[1:]) * dtype.itemsize for shape, dtype, *_ in found.values() if shape[:1] == [0]]
        stride = rows[0] if len(rows) == 1 else sum(row + -row % 4 for row in rows)
        result = {}
        for name, (shape, dtype, start, text) in found.items():
            strides = [prod(shape[axis + 1 :]) * dtype.itemsize for axis in range(len(shape))]
            if shape[:1] == [0]:
                shape[0], strides[0] = records, stride
            end = start + dtype.itemsize + sum((count - 1) * step for count, step in zip(shape, strides, strict=True))
            if prod(shape) and end > self._size:
                raise damaged(f"it claims {end:,} bytes, and has {self._size:,}")
            result[name] = Variable(tuple(shape), text, partial(_read, path, shape, dtype, start, strides))
        return result

    def _bytes(self, count: int) -> bytes:
        check_claim(count, "more bytes of header", self._size - self._file.tell())
        return self._file.read(count + -count % 4)[:count]

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), "big")

    def _count(self) -> int:
        return self._integer(self._count_bytes)

    def _list(self) -> range:
        self._integer(4)  # The tag.
        check_claim(count := self._count(), "entries in its header", self._size / 8)
        return range(count)

    def _name(self) -> str:
        return self._bytes(self._count()).decode()

    def _attributes(self) -> dict[str, bytes]:
        found = {}
        for _ in self._list():
            name, size = self._name(), np.dtype(_TYPES[self._integer(4)]).itemsize
            found[name] = self._bytes(size * self._count())
        return found


def _read(path: Path, shape: list[int], dtype: np.dtype, start: int, strides: list[int], index: Any = ()) -> Array:
    if not prod(shape):
        return np.empty(shape, dtype)
    view: Array = np.ndarray(shape, dtype, np.memmap(path, np.uint8, "r"), start, strides)
    return np.array(view[index], dtype.newbyteorder("="))
