"""The records of an Ansys binary file, many at a time and within the file's bounds.

ansys-mapdl-reader's own decoder trusts every length, so a damaged file can crash the process.
A record is its length in words, flags, the data, and the length again. Positions count words of four bytes.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_fatigue import InputError

Array = NDArray[Any]
_TYPES = (np.dtype("<f8"), np.dtype("<f4"), np.dtype("<i4"), np.dtype("<i2"))  # By the flags' top two bits.
_MASKED, _WINDOWED, _DEFLATED = 1, 2, 4  # The next three.


def damaged(cause: str) -> InputError:
    return InputError(f"{cause}, so the file is truncated or damaged. Copy it again, or solve again.")


class Records:
    def __init__(self, path: Path) -> None:
        self._bytes = np.asarray(np.memmap(path, np.uint8, "r"))
        self.words = self._bytes[: len(self._bytes) // 4 * 4].view("<i4")

    def chain(self, start: int, count: int) -> Array:
        """The positions of consecutive records."""
        if not 0 <= count <= len(self.words) / 3:
            raise damaged(f"it claims {count:,} records, which it cannot hold")
        starts, words, start = [], self.words.data.cast("B").cast("i"), int(start)
        for _ in range(count):
            starts.append(start)
            start += words[start] + 3
        return np.array(starts, np.int64)

    def one(self, start: int) -> Array:
        """A record of any length, in its own type."""
        starts = np.array([start], np.int64)
        flags, sizes = self._heads(starts)
        if sizes[0] > 100 * len(self.words):
            raise damaged(f"a record claims {sizes[0]:,} values")
        dtype = _TYPES[flags[0] >> 3]
        return self.many(starts, int(sizes[0]))[0][0].astype(np.int32 if dtype.kind == "i" else dtype)

    def many(self, starts: Array, width: int) -> tuple[Array, Array]:
        """The first `width` values of each record, padded with zeros, and each record's number of values."""
        (flags, sizes), values = self._heads(starts), np.zeros((len(starts), width))
        for flag in np.unique(flags).tolist():
            rows, dtype = np.flatnonzero(flags == flag), _TYPES[flag >> 3]
            data = starts[rows] + 2
            if flag & _DEFLATED:
                raise InputError("it is compressed with zlib, which is not read. Solve again with /FCOMP,RST,SPARSE.")
            if flag & _WINDOWED:
                values[rows] = self._windows(data, dtype, width)
            elif flag & _MASKED:  # A bit for each value says whether it is stored.
                mask = (self.words[data + 1, None].astype(np.int64) >> np.arange(min(width, 32))) & 1
                row, column = np.nonzero(mask * (np.arange(mask.shape[1]) < sizes[rows, None]))
                values[rows[row], column] = self._take(dtype, data[row] + 2, mask.cumsum(axis=1)[row, column] - 1)
            else:
                row, column = np.nonzero(np.arange(width) < sizes[rows, None])
                values[rows[row], column] = self._take(dtype, data[row], column)
        return values, sizes

    def _heads(self, starts: Array) -> tuple[Array, Array]:
        """Each record's flags and number of values, once it is seen to be whole."""
        if len(starts) and not 0 <= starts.min() <= starts.max() < len(self.words) - 2:
            raise damaged("a record lies beyond its end")
        lengths = self.words[starts].astype(np.int64)
        ends = starts + lengths + 2
        if (lengths < 1).any() or (ends >= len(self.words)).any() or (self.words[ends] != lengths).any():
            raise damaged("a record is not whole")
        flags = self._bytes[4 * starts + 7] >> 3
        plain = lengths * 4 // np.array([dtype.itemsize for dtype in _TYPES])[flags >> 3]
        return flags, np.where(flags & (_MASKED | _WINDOWED), self.words[starts + 2], plain)

    def _take(self, dtype: np.dtype, starts: Array, places: Array) -> Array:
        """Values at `places` in the runs that begin at `starts`. A double may begin at any word."""
        unit = min(dtype.itemsize, 4)
        view: Array = np.ndarray(((len(self._bytes) - dtype.itemsize) // unit + 1,), dtype, self._bytes, 0, (unit,))
        return view[(4 * starts + dtype.itemsize * places) // unit]

    def _windows(self, data: Array, dtype: np.dtype, width: int) -> Array:
        """Records that are stored as windows, with zeros between them. A window has one of three forms:

        - its place, and one value;
        - minus its place, a length, and that many values;
        - minus its place, minus a length, and one value that fills that length.
        """
        values, counts, at = np.zeros((len(data), width)), self.words[data + 1], data + 2
        if (counts > self.words[data - 2]).any():
            raise damaged("a record claims more than it holds")
        for window in range(counts.max()):
            rows = np.flatnonzero(counts > window)
            place = self.words[at[rows]].astype(np.int64)
            length = np.where(place > 0, 1, self.words[at[rows] + 1]).astype(np.int64)
            first, kept = at[rows] + 1 + (place <= 0), np.clip(width - np.abs(place), 0, np.abs(length))
            row = np.repeat(np.arange(len(rows)), kept)
            step = np.arange(len(row)) - np.repeat(kept.cumsum() - kept, kept)
            values[rows[row], np.abs(place)[row] + step] = self._take(dtype, first[row], step * (length[row] > 0))
            at[rows] = first + (np.maximum(length, 1) * dtype.itemsize + 3) // 4
        return values
