"""Where Abaqus numbers the integration points of its continuum elements, in a reference cell from 0 to 1."""

from itertools import product
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CellType

_TWO, _THREE = 0.5 + np.array([-0.5, 0.5]) / 3**0.5, 0.5 + np.array([-0.5, 0, 0.5]) * 0.6**0.5
_TRIANGLE = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]


def _grid(line: Array, dimension: int) -> list[tuple[float, ...]]:
    """The first coordinate runs fastest."""
    return [(*point[::-1], 0)[:3] for point in product(line, repeat=dimension)]


_RULES: dict[str, list[Any]] = {
    "triangle6": [[(*point, 0) for point in _TRIANGLE]],
    "quad": [_grid(_TWO, 2)],
    "quad8": [_grid(_TWO, 2), _grid(_THREE, 2)],
    "tetra10": [((5 - 5**0.5) / 20 + np.eye(4)[:, 1:] / 5**0.5).tolist()],
    "wedge": [[(1 / 3, 1 / 3, level) for level in _TWO]],
    "wedge15": [[(*point, level) for level in _THREE for point in _TRIANGLE]],
    "hexahedron": [_grid(_TWO, 3)],
    "hexahedron20": [_grid(_TWO, 3), _grid(_THREE, 3)],
}


def abaqus_points(cell: CellType, count: int) -> Array:
    for rule in [[cell.centre], *_RULES.get(cell.name, [])]:
        if len(rule) == count:
            return np.array(rule)
    raise InputError(
        f"it has {count} integration points in a {cell.name}, and their positions are not known. "
        "Export nodal or element-nodal values."
    )
