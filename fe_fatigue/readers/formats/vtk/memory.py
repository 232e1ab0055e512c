"""meshio meshes and PyVista or VTK datasets. Their arrays are shared, not copied, and are never written to."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any
from urllib.parse import unquote

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.readers.base import Cells, Content, Field, Location, State
from fe_fatigue.readers.formats.abaqus import odb2vtk
from fe_fatigue.readers.formats.vtk.labels import take_labels

# VTK's pixels, voxels, polygons and low-order Lagrange cells: (type, nodes) -> the ordinary type, and a node order.
_EQUIVALENTS: dict[tuple[int, int], tuple[int, list[int] | None]] = {
    (8, 4): (9, [0, 1, 3, 2]),
    (11, 8): (12, [0, 1, 3, 2, 4, 5, 7, 6]),
    (7, 3): (5, None),
    (7, 4): (9, None),
    (69, 3): (5, None),
    (69, 6): (22, None),
    (70, 4): (9, None),
    (70, 9): (28, None),
    (71, 4): (10, None),
    (71, 10): (24, None),
    (72, 8): (12, None),
    (72, 27): (29, None),
    (73, 6): (13, None),
    (73, 18): (32, None),
}


def from_object(source: Any) -> Content:
    if hasattr(source, "cells_dict") and not hasattr(source, "GetPointData"):
        return _from_meshio(source)
    if hasattr(source, "GetPointData"):
        return from_dataset(source)
    if hasattr(source, "GetNumberOfBlocks"):
        raise InputError(
            "it is a MultiBlock. Pass one of its blocks, or join them with `.combine(merge_points=False)`."
        )
    raise InputError(
        f"it is a {type(source).__name__}. Pass a path, a meshio.Mesh, a PyVista dataset, or a list of them."
    )


def _read_only(array: Any) -> Array:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def _held(name: str, location: Location, values: Array, names: Sequence[str] = ()) -> Field:
    """A field that is already in memory."""
    if values.shape[1:] == (2, 2):
        names = ("xx", "xy", "yx", "yy")
    values = _read_only(values).reshape(len(values), int(np.prod(values.shape[1:])))
    return Field(name, location, partial(np.asarray, values), names or values.shape[1])


def from_dataset(dataset: Any, interpret: bool = True) -> Content:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    if not dataset.GetNumberOfPoints():
        return Content(np.empty((0, 3)))
    grid = dataset
    vertices = dataset.GetNumberOfVerts() if dataset.IsA("vtkPolyData") else 0
    cloud = dataset.IsA("vtkPointSet") and vertices == dataset.GetNumberOfCells()
    if not cloud and not dataset.IsA("vtkUnstructuredGrid"):
        import pyvista

        grid = pyvista.wrap(dataset).cast_to_unstructured_grid()
    content = Content(_read_only(vtk_to_numpy(grid.GetPoints().GetData())))
    if not cloud:
        try:
            types = grid.GetCellTypes()
        except TypeError:  # Before VTK 9.6.
            types = grid.GetCellTypesArray()
        arrays = types, grid.GetCells().GetOffsetsArray(), grid.GetCells().GetConnectivityArray()
        content.cells = _plain_cells(Cells(*(_read_only(_numpy(array)) for array in arrays)))
    fields = list(_dataset_fields("node", grid.GetPointData()))
    if not cloud:
        fields += _dataset_fields("element", grid.GetCellData())
    return _with_fields(content, fields, interpret)


def _numpy(array: Any) -> Array:
    """VTK may compute a regular array on demand, rather than store it."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    if not array.HasStandardMemoryLayout():
        stored = array.CreateDataArray(array.GetDataType())
        stored.DeepCopy(array)
        array = stored
    return vtk_to_numpy(array)


def _dataset_fields(location: Location, data: Any) -> Iterator[Field]:
    for array in map(data.GetArray, range(data.GetNumberOfArrays())):
        if array is not None and array.GetName() and not array.IsA("vtkBitArray"):
            names = [array.GetComponentName(index) for index in range(array.GetNumberOfComponents())]
            yield _held(array.GetName(), location, _numpy(array), names if all(names) else ())


def _plain_cells(cells: Cells) -> Cells:
    """Cells that are an ordinary type under another name become that type."""
    if not len(cells) or len(cells.offsets) != len(cells) + 1:
        return cells
    low, high = cells.types.min(), cells.types.max()
    for (kind, size), (same, order) in _EQUIVALENTS.items():
        if not low <= kind <= high:
            continue
        if len(rows := np.flatnonzero((cells.types == kind) & (np.diff(cells.offsets) == size))):
            types, nodes = cells.types.copy(), cells.connectivity.copy()
            starts: Any = cells.offsets[rows, None]
            types[rows] = same
            if order:
                nodes[starts + np.arange(size)] = nodes[starts + order]
            cells = Cells(types, cells.offsets, nodes)
    return cells


def _with_fields(content: Content, fields: list[Field], interpret: bool) -> Content:
    for field in fields:
        if field.components == 1:
            take_labels(content, field)
    content.states = [State("", odb2vtk.interpreted(content, fields) if interpret else fields)]
    return content


def _from_meshio(mesh: Any) -> Content:
    from meshio._vtk_common import meshio_to_vtk_type

    blocks = []
    for block in mesh.cells:
        other = {0: 1, 1: 3, 2: 7}.get(block.dim, 42)  # A vertex, a line, a polygon or a polyhedron.
        kind = BY_NAME[block.type].vtk if block.type in BY_NAME else meshio_to_vtk_type.get(block.type, other)
        ragged = block.type.startswith("polyhedron") or not len(block)
        blocks.append((kind, np.empty((len(block), 0), np.int64) if ragged else _read_only(block.data)))
    content = Content(_read_only(mesh.points), _plain_cells(Cells.from_blocks(blocks)))
    starts = np.cumsum([0, *map(len, mesh.cells)])
    for name, members in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            parts = [
                start + np.asarray(each, np.int64)
                for start, each in zip(starts, members, strict=False)
                if each is not None
            ]
            content.element_sets[name] = np.concatenate([np.empty(0, np.int64), *parts])
    content.node_sets = {name: np.array(members, np.int64) for name, members in mesh.point_sets.items()}
    fields = [_held(unquote(name), "node", np.asarray(values)) for name, values in mesh.point_data.items()]
    for name, parts in mesh.cell_data.items():
        if len({np.shape(part)[1:] for part in parts}) == 1:
            fields.append(
                _held(unquote(name), "element", np.asarray(parts[0]) if len(parts) == 1 else np.concatenate(parts))
            )
    return _with_fields(content, fields, True)
