"""The rows of stress and strain in an OP2 file: where each element type keeps its components, and reading them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fe_fatigue.readers.formats.nastran.op2_records import Op2File, Record
from fe_fatigue.readers.formats.nastran.tensors import ElementRows


class Layout(NamedTuple):
    """A row is a head, and then a grid and its values for each place in the element: the centre and the corners."""

    card: str
    head_words: int
    place_words: int
    columns: tuple[int, ...]  # Of the components within a place.
    has_centre: bool = True  # Then that is the first place.


_SOLID = (1, 9, 15, 2, 10, 16)  # The principal stresses and their directions lie between the components.
_CORNERS_ONLY = (1, 2, 3, 4, 5, 6)
_AXISYMMETRIC = (1, 2, 3, 4)  # Radial, hoop, axial and shear.
LAYOUTS = {  # By Nastran's number for the element type.
    39: Layout("CTETRA", 4, 21, _SOLID),
    67: Layout("CHEXA", 4, 21, _SOLID),
    68: Layout("CPENTA", 4, 21, _SOLID),
    255: Layout("CPYRAM", 4, 21, _SOLID),
    300: Layout("CHEXA", 3, 8, _CORNERS_ONLY, has_centre=False),
    301: Layout("CPENTA", 3, 8, _CORNERS_ONLY, has_centre=False),
    302: Layout("CTETRA", 3, 8, _CORNERS_ONLY, has_centre=False),
    303: Layout("CPYRAM", 3, 8, _CORNERS_ONLY, has_centre=False),
    53: Layout("CTRIAX6", 1, 8, _AXISYMMETRIC),
    242: Layout("CTRAX3", 2, 8, _AXISYMMETRIC),
    243: Layout("CQUADX4", 2, 8, _AXISYMMETRIC),
    244: Layout("CTRAX6", 2, 8, _AXISYMMETRIC),
    245: Layout("CQUADX8", 2, 8, _AXISYMMETRIC),
}


@dataclass(frozen=True, eq=False)
class Block:
    """The rows of one element type in one solution: a SORT1 record, or one row of each of some SORT2 records."""

    layout: Layout
    width: int
    records: list[Record]
    elements: list[int]  # SORT2 alone: the element of each record.
    row: int = 0  # SORT2 alone: the row of this solution.

    def read(self, file: Op2File) -> ElementRows:
        layout = self.layout
        if self.elements:
            rows = [file.integers(record, self.row * self.width, self.width) for record in self.records]
            words, elements = np.stack(rows, dtype=rows[0].dtype), np.array(self.elements)
        else:
            words = file.integers(self.records[0]).reshape(-1, self.width)
            elements = words[:, 0] // 10  # The last digit says where the output was sent.
        places = words[:, layout.head_words :].reshape(len(words), -1, layout.place_words)
        grids, values = places[..., 0].astype(np.int64), file.words.reals(places)[..., layout.columns].astype(float)
        if layout.columns == _AXISYMMETRIC:
            return ElementRows.axisymmetric(elements, grids, values)
        if layout.has_centre:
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
