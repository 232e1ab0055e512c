"""The mesh with its lives, as life.vtu and as a PyVista grid."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.arrays import Array
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.outputs.wording import is_estimated

if TYPE_CHECKING:
    import pyvista


_VERTEX = 1
_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}


def point_arrays(result: Assessment) -> dict[str, Array]:
    with np.errstate(divide="ignore", over="ignore"):
        arrays = {
            "node_id": result.node_ids,
            "life": result.life,
            "log10_life": np.log10(result.life),
            "local_life": result.local_life,
            "equivalent": result.equivalent,
            "status": result.status,
        }
        if result.design_life is not None:
            arrays["damage"] = result.design_life / result.life
    if result.load_factor is not None:
        arrays["load_factor"] = result.load_factor
    return arrays


def job_points(result: Assessment) -> Array:
    """The nodes in the job's unit of length."""
    factor = result.units.factor("length")
    return result.mesh.points if factor == 1 else result.mesh.points / factor


def _cells(mesh: Mesh) -> tuple[Array, Array, Array]:
    """Types, offsets and connectivity. Without cells each node becomes a vertex, or a viewer would show nothing."""
    if mesh.dimension:
        return mesh.cell_types, mesh.offsets, mesh.connectivity
    count = len(mesh.points)
    return np.full(count, _VERTEX, np.uint8), np.arange(count + 1), np.arange(count)


def to_grid(result: Assessment) -> "pyvista.UnstructuredGrid":
    """A grid that shares no memory with the result."""
    import pyvista

    types, offsets, connectivity = _cells(result.mesh)
    cells = np.insert(connectivity, offsets[:-1], np.diff(offsets))
    grid = pyvista.UnstructuredGrid(cells, types.copy(), job_points(result).copy())
    for name, values in point_arrays(result).items():
        grid.point_data[name] = values.copy()
    grid.set_active_scalars("log10_life")
    return grid


def write_vtu(result: Assessment, path: Path) -> None:
    """Raw appended binary, straight from the arrays' memory."""
    types, offsets, connectivity = _cells(result.mesh)
    sections = {
        "PointData": point_arrays(result),
        "Points": {"Points": job_points(result)},
        "Cells": {"connectivity": connectivity, "offsets": offsets[1:], "types": types},
    }
    # The data go in the reverse order of their tags. meshio looks a block up as the first tag with its offset, while
    # rewriting the offsets of those it has read; in the forward order it can take one array for another.
    blocks = [values for arrays in sections.values() for values in arrays.values()]
    offset = sum(8 + values.nbytes for values in blocks)
    estimated = ", from estimated constants" * is_estimated(result)
    lines = [
        '<?xml version="1.0"?>',
        f"<!-- fe-fatigue: lives in {result.life_unit}, lengths in {result.units.length}{estimated} -->",
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        "<UnstructuredGrid>",
        f'<Piece NumberOfPoints="{len(result.life)}" NumberOfCells="{len(types)}">',
    ]
    for section, arrays in sections.items():
        lines.append('<PointData Scalars="log10_life">' if section == "PointData" else f"<{section}>")
        for name, values in arrays.items():
            offset -= 8 + values.nbytes
            kind = f"{_KINDS[values.dtype.kind]}{8 * values.itemsize}"
            width = ' NumberOfComponents="3"' if values.ndim == 2 else ""
            lines.append(f'<DataArray type="{kind}" Name="{name}"{width} format="appended" offset="{offset}"/>')
        lines.append(f"</{section}>")
    lines += ["</Piece>", "</UnstructuredGrid>", '<AppendedData encoding="raw">', "_"]
    with path.open("wb") as file:
        file.write("\n".join(lines).encode())
        for values in reversed(blocks):
            file.write(values.nbytes.to_bytes(8, "little"))
            file.write(np.ascontiguousarray(values, values.dtype.newbyteorder("<")).data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
