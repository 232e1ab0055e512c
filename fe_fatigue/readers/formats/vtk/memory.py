"""meshio meshes and PyVista or VTK datasets. Their arrays are shared, not copied, and are never written to."""

import re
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

_NODE_IDS = re.compile(r"(original|global|ansys|kratos)?node(ids?|num|numbers?|labels?)")
_CELL_IDS = re.compile(r"(original|global|ansys|kratos)?elem(ent)?(ids?|num|numbers?|labels?)")
_MATERIALS = re.compile(r"(ansys)?mat(erial)?(ids?|type)?")
_GROUPS = re.compile(
    r"(part|body|block|region|object|elementblock|property|properties|cellentity)(ids?)?|gmshphysical|celltags"
)
_MAX_GROUPS = 1000
# Pixels and voxels, and Lagrange cells of the first and second order: (type, nodes) -> type, order.
_EQUIVALENTS: dict[tuple[int, int], tuple[int, list[int] | None]] = {
    (8, 4): (9, [0, 1, 3, 2]),
    (11, 8): (12, [0, 1, 3, 2, 4, 5, 7, 6]),
    **{(kind, size): (same, None) for kind, size, same in [(7, 3, 5), (7, 4, 9), (69, 3, 5), (69, 6, 22), (70, 4, 9)]},
    **{(kind, size): (same, None) for kind, size, same in [(70, 9, 28), (71, 4, 10), (71, 10, 24), (72, 8, 12)]},
    **{(kind, size): (same, None) for kind, size, same in [(72, 27, 29), (73, 6, 13), (73, 18, 32)]},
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


def shared(array: Any) -> Array:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def held(name: str, location: Location, values: Array, names: Sequence[str] = ()) -> Field:
    """A field that is already in memory."""
    if values.shape[1:] == (2, 2):
        names = ("xx", "xy", "yx", "yy")
    values = shared(values).reshape(len(values), int(np.prod(values.shape[1:])))
    return Field(name, location, partial(np.asarray, values), names or values.shape[1])


def from_dataset(dataset: Any, interpret: bool = True) -> Content:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    if not dataset.GetNumberOfPoints():
        return Content(np.empty((0, 3)))
    grid = dataset
    dots = dataset.GetNumberOfVerts() if dataset.IsA("vtkPolyData") else 0
    cloud = dataset.IsA("vtkPointSet") and dots == dataset.GetNumberOfCells()
    if not cloud and not dataset.IsA("vtkUnstructuredGrid"):
        import pyvista

        grid = pyvista.wrap(dataset).cast_to_unstructured_grid()
    content = Content(shared(vtk_to_numpy(grid.GetPoints().GetData())))
    if not cloud:
        try:
            types = grid.GetCellTypes()
        except TypeError:  # Before VTK 9.6.
            types = grid.GetCellTypesArray()
        arrays = types, grid.GetCells().GetOffsetsArray(), grid.GetCells().GetConnectivityArray()
        content.cells = plain_cells(Cells(*(shared(_numpy(array)) for array in arrays)))
    arrays_at: tuple[tuple[Location, Any], ...] = ("node", grid.GetPointData()), ("element", grid.GetCellData())
    fields = [field for location, data in arrays_at[: 2 - cloud] for field in _dataset_fields(location, data)]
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
            yield held(array.GetName(), location, _numpy(array), names if all(names) else ())


def plain_cells(cells: Cells) -> Cells:
    """Cells that are an ordinary type under another name become that type."""
    if not len(cells) or len(cells.offsets) != len(cells) + 1:
        return cells
    low, high = cells.types.min(), cells.types.max()
    for (kind, size), (same, order) in _EQUIVALENTS.items():
        if low <= kind <= high and len(
            rows := np.flatnonzero((cells.types == kind) & (np.diff(cells.offsets) == size))
        ):
            types, nodes = cells.types.copy(), cells.connectivity.copy()
            starts: Any = cells.offsets[rows, None]
            types[rows] = same
            if order:
                nodes[starts + np.arange(size)] = nodes[starts + order]
            cells = Cells(types, cells.offsets, nodes)
    return cells


def is_label(name: str) -> bool:
    """Whether an array of this name numbers or groups the nodes or cells."""
    return any(pattern.fullmatch(_plain(name)) for pattern in (_NODE_IDS, _CELL_IDS, _MATERIALS, _GROUPS))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _with_fields(content: Content, fields: list[Field], interpret: bool) -> Content:
    for field in fields:
        if field.components == 1:
            take_labels(content, field)
    content.states = [State("", odb2vtk.interpreted(content, fields) if interpret else fields)]
    return content


def take_labels(content: Content, field: Field) -> None:
    """Use a column of whole numbers as node numbers, materials or sets, if that is what it is."""
    values, name, nodal = np.asarray(field.load()).reshape(-1), _plain(field.name), field.location == "node"
    if not len(values) or len(values) != len(content.points if nodal else content.cells):
        return
    if is_label(name) and values.dtype.kind == "f" and (values == values.round()).all():
        values = values.astype(np.int64)
    if values.dtype.kind not in "iub" or name.startswith("vtk"):
        return
    if nodal and _NODE_IDS.fullmatch(name):
        if (values[1:] > values[:-1]).all() or len(np.unique(values)) == len(values):
            content.node_ids = values
        else:
            content.warnings.append(f"'{field.name}' repeats numbers, so nodes are numbered by position, from 1.")
    elif not nodal and _CELL_IDS.fullmatch(name):
        content.cell_ids = values
    elif not nodal and (_MATERIALS.fullmatch(name) or _GROUPS.fullmatch(name)):
        if _MATERIALS.fullmatch(name):
            content.materials = values
        if len(numbers := np.unique(values)) <= _MAX_GROUPS:
            content.element_sets |= {f"{field.name}={each}": np.flatnonzero(values == each) for each in numbers}
    else:
        (content.node_sets if nodal else content.element_sets).update(_sets(field.name, values))


def _sets(name: str, values: Array) -> dict[str, Array]:
    """Ones among zeros are a set. meshio saves its sets as one array, named A-B, of 0 for A, 1 for B and else -1."""
    low, high = int(values.min()), int(values.max())
    sets = {name: np.flatnonzero(values)} if low >= 0 and high == 1 else {}
    # For sets of nodes, meshio 5.3 puts A-B in the place of each hyphen.
    keys = (name[name.find("-") // 2 : end] for end in range(len(name)))
    names = next((key for key in keys if key.join(key.split("-")) == name), name).split("-")
    if low >= -1 and high == len(names) - 1 and (high or low):
        sets |= {each: np.flatnonzero(values == number) for number, each in enumerate(names)}
    return sets


def _from_meshio(mesh: Any) -> Content:
    from meshio._vtk_common import meshio_to_vtk_type

    blocks = []
    for block in mesh.cells:
        other = {0: 1, 1: 3, 2: 7}.get(block.dim, 42)
        kind = BY_NAME[block.type].vtk if block.type in BY_NAME else meshio_to_vtk_type.get(block.type, other)
        ragged = block.type.startswith("polyhedron") or not len(block)
        blocks.append((kind, np.empty((len(block), 0), np.int64) if ragged else shared(block.data)))
    content = Content(shared(mesh.points), plain_cells(Cells.from_blocks(blocks)))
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
    fields = [held(unquote(name), "node", np.asarray(values)) for name, values in mesh.point_data.items()]
    for name, parts in mesh.cell_data.items():
        if len({np.shape(part)[1:] for part in parts}) == 1:
            fields.append(
                held(unquote(name), "element", np.asarray(parts[0]) if len(parts) == 1 else np.concatenate(parts))
            )
    return _with_fields(content, fields, True)
