"""A mesh with nodal fields as a CalculiX .frd, in the long text form that ccx writes and every viewer reads."""

from collections.abc import Iterator, Mapping

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.outputs.export.marked_fields import legend, marked_fields
from fe_fatigue.outputs.files.grid import job_points
from fe_fatigue.readers.assembly.node_order import right_handed
from fe_fatigue.readers.base import Cells
from fe_fatigue.readers.formats.node_orders import BRICK20, WEDGE15

MARK = "    1UPGM               fe-fatigue"
_NAMES = {
    "life": "LIFE",
    "log10_life": "LOGLIFE",
    "local_life": "LOCLIFE",
    "load_factor": "LOADFAC",
    "status": "STATUS",
}
# BRICK20 and WEDGE15 only swap two runs of nodes, so they serve for writing as for reading.
# For each cell, the .frd type and the cell's nodes in that type's order. The format has no nodes at the centres of
# faces or cells, and no pyramid: that becomes a brick whose top face is drawn into the apex.
_ELEMENTS = {
    "hexahedron": (1, range(8)),
    "wedge": (2, range(6)),
    "tetra": (3, range(4)),
    "hexahedron20": (4, BRICK20),
    "wedge15": (5, WEDGE15),
    "tetra10": (6, range(10)),
    "triangle": (7, range(3)),
    "triangle6": (8, range(6)),
    "quad": (9, range(4)),
    "quad8": (10, range(8)),
    "hexahedron27": (4, BRICK20),
    "wedge18": (5, WEDGE15),
    "quad9": (10, range(8)),
    "pyramid": (1, [0, 1, 2, 3, 4, 4, 4, 4]),
    "pyramid13": (4, [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 9, 10, 11, 12, 4, 4, 4, 4]),
}
_HIGHEST_NUMBER = 999_999_999  # FreeCAD reads nine of the column's ten digits.
_ROWS_AT_ONCE = 20_000


def check_frd(result: Assessment) -> list[str]:
    """Refuses a result that the format cannot hold, and returns warnings about what a viewer will not show."""
    mesh, instead = result.mesh, "Export a table (.csv), or open life.vtu in ParaView."
    if not mesh.dimension:
        raise InputError(f"The result has no elements, which a viewer of .frd files needs. {instead}")
    if len(strange := mesh.node_ids[(mesh.node_ids < 1) | (mesh.node_ids > _HIGHEST_NUMBER)]):
        raise InputError(f"The result has a node {strange[0]}, and a .frd's are 1 to {_HIGHEST_NUMBER:,}. {instead}")
    cells = (CELL_TYPES[kind] for kind in np.unique(mesh.cell_types).tolist())
    return [
        f"A .frd has no {cell.name} element, so the viewer will not colour by its centre nodes. {instead}"
        for cell in cells
        if len(set(_ELEMENTS[cell.name][1])) < len(cell.nodes)
    ]


def frd_text(result: Assessment, freecad: bool) -> Iterator[str]:
    """The file, a piece at a time. With `freecad`, log life is also given under a name that FreeCAD knows."""
    fields, points = marked_fields(result), job_points(result)
    placed = np.isfinite(points).all(axis=1)  # A node outside every cell may have no position.
    ids = result.node_ids[placed]
    blocks = {_NAMES[name]: {_NAMES[name]: values[placed]} for name, values in fields.items()}
    if freecad:  # It shows no field without displacements.
        blocks["DISP"] = dict.fromkeys(("D1", "D2", "D3"), np.zeros(len(ids)))
        blocks["NDTEMP"] = {"T": fields["log10_life"][placed]}
    yield f"    1C\n{MARK}\n"
    yield from (f"    1U{sentence}\n" for sentence in legend(result))
    yield "    1UMAT    1PART\n"
    yield f"    2C{len(ids):30}{1:38}\n"
    yield from _nodal_rows(ids, points[placed])
    yield f"    3C{len(result.mesh.cell_types):30}{1:38}\n"
    yield from _elements(result.mesh)
    for number, (name, components) in enumerate(blocks.items(), 1):
        yield from _field(number, name, ids, components)
    yield " 9999\n"


def _elements(mesh: Mesh) -> Iterator[str]:
    """Numbered from 1, in the order of the assessed cells."""
    cells = right_handed(Cells(mesh.cell_types, mesh.offsets, mesh.connectivity), mesh.points)
    for kind in np.unique(cells.types).tolist():
        frd_type, order = _ELEMENTS[CELL_TYPES[kind].name]
        chosen = np.flatnonzero(cells.types == kind)
        nodes = mesh.node_ids[cells.connectivity[cells.offsets[chosen, None] + np.array(order)]]
        lines = [f" -1%10d{frd_type:5}    0    1"]
        lines += [" -2" + "%10d" * len(order[start : start + 10]) for start in range(0, len(order), 10)]
        yield from _rows("\n".join(lines), np.column_stack([chosen + 1, nodes]))
    yield " -3\n"


def _field(number: int, name: str, ids: Array, components: Mapping[str, Array]) -> Iterator[str]:
    """A scalar or a vector, in the one static step."""
    yield f"    1PSTEP{number:26}{1:12}{1:12}\n"
    yield f"  100CL  101 1.000000000{len(ids):12}{0:22}{1:5}{1:12}\n"
    yield f" -4  {name:8}{len(components):5}    1\n"
    for place, component in enumerate(components, 1):
        kind, index = (1, 0) if len(components) == 1 else (2, place)
        yield f" -5  {component:8}    1{kind:5}{index:5}    0\n"
    yield from _nodal_rows(ids, np.column_stack(list(components.values())))


def _nodal_rows(ids: Array, values: Array) -> Iterator[str]:
    values = np.where(np.abs(values) < 1e-35, 0.0, values)  # An exponent of three digits would overrun the column.
    yield from _rows(" -1%10d" + "%12.5E" * values.shape[1], np.column_stack([ids, values]))
    yield " -3\n"


def _rows(form: str, rows: Array) -> Iterator[str]:
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        yield f"{form}\n" * len(part) % tuple(part.ravel().tolist())
