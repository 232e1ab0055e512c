"""The entries of an OP2 file's geometry tables that make the mesh, and its temperature sets.

A record holds the entries of one card. Its first two words name the card, and each entry after the third word has
the same number of words. The layouts are those that pyNastran 1.4 documents.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Field
from fe_fatigue.readers.formats.nastran.cards import AXISYMMETRIC, ELEMENTS, Bulk, Frames
from fe_fatigue.readers.formats.nastran.op2_records import Op2File, Table

_TABLES = re.compile(r"(GEOM[123]|EPT)[SNX]?")
_Code = tuple[str, int, int]  # A card's table, and the two words that name it.
_GRID, _PSOLID, _TEMP, _TEMPD = ("GEOM1", 4501, 45), ("EPT", 2402, 24), ("GEOM3", 5701, 57), ("GEOM3", 5641, 65)
_CORD1 = {"C": ("GEOM1", 1701, 17), "R": ("GEOM1", 1801, 18), "S": ("GEOM1", 1901, 19)}
_CORD2 = {"C": ("GEOM1", 2001, 20), "R": ("GEOM1", 2101, 21), "S": ("GEOM1", 2201, 22)}
# Each card's code in GEOM2, and the words of an entry.
_ELEMENTS = {
    "CTETRA": (5508, 55, 12),
    "CPYRAM": (17200, 172, 16),
    "CPENTA": (4108, 41, 17),
    "CHEXA": (7308, 73, 22),
    "CTRIAX6": (6108, 61, 11),
    "CTRAX3": (6111, 61, 6),
    "CQUADX4": (6112, 61, 7),
    "CTRAX6": (6113, 61, 9),
    "CQUADX8": (6114, 61, 11),
}


class Geometry:
    def __init__(self, file: Op2File, tables: list[Table]) -> None:
        self._words, self._records, self._file = file.words, defaultdict(list), file
        self.notes: list[str] = []
        for table in tables:
            if not (found := _TABLES.fullmatch(table.name)):
                continue
            for record in table.records[2:]:
                if file.length(record) > 3:
                    self._records[found[1], *file.integers(record, 0, 2).tolist()].append(record)

    def bulk(self) -> Bulk | None:
        """None where the file has no grids."""
        if (frames := self._frames()) is None:
            return None
        bulk = Bulk(self.grids, frames)
        bulk.solids = {pid: (mid, cordm) for pid, mid, cordm in self._rows(_PSOLID, 7)[:, :3].tolist()}
        for card, (*code, width) in _ELEMENTS.items():
            rows, used = self._rows(("GEOM2", code[0], code[1]), width), 2 + len(ELEMENTS[card][2])
            if card in AXISYMMETRIC:
                bulk.angled += rows[self._words.reals(rows)[:, used] != 0, 0].tolist()
            if len(rows):
                bulk.elements[card] = _without_repeats(rows[:, :used].astype(np.int64))
        return bulk

    def temperatures(self, frames: Frames) -> list[Field]:
        """Each TEMP set, with its TEMPD for the grids that it leaves out. The user names the one that applies."""
        defaults, listed = self._rows(_TEMPD, 2), self._rows(_TEMP, 3)

        def load(number: int) -> Array:
            values = np.full(len(self.grids), np.nan)
            for default in self._words.reals(defaults)[defaults[:, 0] == number, 1]:
                values[:] = default
            places = np.where(listed[:, 0] == number, frames.nodes.find(listed[:, 1]), -1)
            values[places[places >= 0]] = self._words.reals(listed)[places >= 0, 2]
            return values

        numbers = np.union1d(defaults[:, 0], listed[:, 0]).tolist()
        return [Field(f"TEMP set {number}", "node", partial(load, number)) for number in numbers]

    def _frames(self) -> Frames | None:
        before, coordinates, after = self._with_reals(_GRID, (2, 3, 3), _are_grids)
        if not len(before):
            return None
        kept = self._last_definitions(before, coordinates)
        self.grids, self.output_systems = before[kept, 0], after[kept, 0]
        frames = Frames(self.grids, before[kept, 1], coordinates[kept])
        for kind in "RCS":
            for number, _, _, *grids in self._rows(_CORD1[kind], 6).tolist():
                frames.define(number, kind, None, grids)
            heads, points, _ = self._with_reals(_CORD2[kind], (4, 9, 0), _are_systems)
            for (number, _, _, reference), values in zip(heads.tolist(), points, strict=True):
                frames.define(number, kind, reference, values)
        return frames

    def _last_definitions(self, heads: Array, coordinates: Array) -> Array:
        """The row of each grid's last entry. Superelements and design cycles repeat grids."""
        _, from_end, each = np.unique(heads[::-1, 0], return_index=True, return_inverse=True)
        last = len(heads) - 1 - from_end
        final = coordinates[last[each[::-1]]]  # For each entry, where its grid ends up.
        moved = np.abs(coordinates - final).max(axis=1) > 1e-5 * np.abs(coordinates).max()
        if moved.any():
            self.notes.append(
                f"{len(np.unique(heads[moved, 0])):,} grids are defined at several places, as by design cycles or by "
                "superelements that use the same numbers. The last place is taken: check the mesh in the pictures."
            )
        return np.sort(last)

    def _rows(self, code: _Code, width: int) -> Array:
        """A card's entries. A record in another layout is left out."""
        records = [self._file.integers(record, 3) for record in self._records[code]]
        kind = np.dtype(f"{self._words.order}i{self._words.size}")
        fitting = [words.reshape(-1, width) for words in records if len(words) % width == 0]
        return np.concatenate([np.empty((0, width), kind), *fitting], dtype=kind)

    def _with_reals(
        self, code: _Code, counts: tuple[int, int, int], plausible: Callable[[Array, Array], bool]
    ) -> tuple[Array, Array, Array]:
        """A card whose entries are some integers, some reals and some more integers, as many as `counts` says.

        The reals may be doubles in a file of single words, and nothing marks that. Each size is tried in turn, until
        the integers come out `plausible`.
        """
        order, size = self._words.order, self._words.size
        found = [(np.empty((0, counts[0]), int), np.empty((0, counts[1])), np.empty((0, counts[2]), int))]
        for record in self._records[code]:
            words = self._file.integers(record, 3)
            for real in dict.fromkeys((size, 8)):
                end = counts[0] + counts[1] * real // size
                if len(words) % (end + counts[2]) == 0:
                    before, middle, after = np.split(words.reshape(-1, end + counts[2]), [counts[0], end], axis=1)
                    if plausible(before, after):
                        found.append((before, middle.copy().view(f"{order}f{real}"), after))
                        break
        before, reals, after = (np.concatenate(each) for each in zip(*found, strict=True))
        return before, reals, after


def _are_grids(before: Array, after: Array) -> bool:
    """An entry is ID, CP, the coordinates, CD, PS and SEID. A real taken for an integer is far beyond their ranges."""
    numbers, systems, constraints = before[:, 0], np.append(before[:, 1], after[:, 0]), after[:, 1]
    in_range = (systems >= -1).all() and systems.max() < 2e8 and 0 <= constraints.min() <= constraints.max() <= 654321
    return bool(in_range and numbers.min() > 0)


def _are_systems(before: Array, _: Array) -> bool:
    """The third word of a CORD2 entry is 2."""
    return bool((before[:, 2] == 2).all())


def _without_repeats(rows: Array) -> Array:
    """Each element once, although several tables may hold it."""
    numbers, first, each = np.unique(rows[:, 0], return_index=True, return_inverse=True)
    if len(clashes := np.flatnonzero((rows[:, 2:] != rows[first[each], 2:]).any(axis=1))):
        raise InputError(
            f"several elements have the number {numbers[each[clashes[0]]]}, as those of superelements may. "
            "Give each its own number, or write one superelement to a file."
        )
    return rows[np.sort(first)]
