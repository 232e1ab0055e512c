"""Abaqus's element types."""

import re

from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES, CellType

_SOLID, _PLANE = re.compile(r"D?C3D(\d+)(?!V)"), re.compile(r"(?:CPS|CPEG?|CG?AX|DC2D|DCAX|STRI|M3D|R3D|S)([34689])")
ONE_POINT = (
    "Some elements have one integration point, at the centroid. Their stress underestimates that at the "
    "surface, so lives are too long. Use quadratic or fully integrated elements there."
)


def cell_type(name: str) -> CellType | None:
    """None for a beam, a connector or the like."""
    found = _SOLID.match(name) or _PLANE.match(name)
    size = int(found[1]) if found else 0  # STRI65 has 6 nodes.
    dimension = 3 if "C3D" in name else 2
    for cell in CELL_TYPES.values():
        if (cell.dimension, len(cell.nodes)) == (dimension, size) and size not in (13, 18, 27):
            return cell
    if re.match("D?C3D", name):
        raise InputError(f"it has elements of the type {name}, which cannot be assessed. Mesh without them.")
    return None
