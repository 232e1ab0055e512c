"""XDMF 2 and 3: one unstructured grid, or a series of them in time. The arrays are read when they are needed."""

import re
from math import prod
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.readers.base import Cells, Content, Field, Reader, State
from fe_fatigue.readers.formats.hdf5 import fetch
from fe_fatigue.readers.formats.same_mesh import check_same_mesh
from fe_fatigue.readers.formats.vtk.labels import is_label, take_labels
from fe_fatigue.readers.refusals import check_claim, damaged, unreadable

# XDMF's number for a type: its names, and VTK's number.
_TYPES = {
    1: ("polyvertex", 2),
    2: ("polyline", 4),
    4: ("triangle", 5),
    5: ("quadrilateral", 9),
    6: ("tetrahedron", 10),
    7: ("pyramid", 14),
    8: ("wedge", 13),
    9: ("hexahedron", 12),
    34: ("edge_3", 21),
    35: ("quadrilateral_9 quad_9", 28),
    36: ("triangle_6 tri_6", 22),
    37: ("quadrilateral_8 quad_8", 23),
    38: ("tetrahedron_10 tet_10", 24),
    39: ("pyramid_13", 27),
    40: ("wedge_15", 26),
    41: ("wedge_18", 32),
    48: ("hexahedron_20 hex_20", 25),
    50: ("hexahedron_27 hex_27", 29),
}
_TENSOR6 = ("xx", "xy", "xz", "yy", "yz", "zz")
_MESHIO = ("Grid", "TimeSeries_meshio")  # The names that it gives its grids.


class Xdmf(Reader):
    name = "xdmf"
    description = "XDMF grids and time series"
    suffixes = (".xdmf", ".xmf")

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.search(rb"<Xdmf[\s>]", head))

    def read(self, path: Path) -> Content:
        return _Document(path).content()


class _Document:
    def __init__(self, path: Path) -> None:
        self.path, self.root = path, ElementTree.parse(path).getroot()
        self.by_meshio = any(grid.get("Name") in _MESHIO for grid in self.root.iter("Grid"))

    def content(self) -> Content:
        grids = [grid for grid in self.root.iter("Grid") if grid.find("Grid") is None]
        tags = [grid for grid in grids[1:] if grid.find("Topology") is not None and grid.find("Geometry") is None]
        grids = [grid for grid in grids if grid not in tags]
        meshes = [grid for grid in grids if grid.find("Topology") is not None]
        if not meshes:
            raise InputError("it has no grid with a topology. Export the mesh with the results.")
        content, seen = self._mesh(meshes[0]), {_identity(meshes[0])}
        for grid in meshes:
            if _identity(grid) not in seen:
                check_same_mesh(content, self._mesh(grid), "its first grid")
                seen.add(_identity(grid))
        states: dict[float | None, list[Field]] = {}
        for grid, time in self._timed(grids):
            for attribute in grid.findall("Attribute"):
                if attribute.get("Center", "Node") in ("Node", "Cell"):
                    states.setdefault(time, []).append(self._field(attribute))
        constant = states.pop(None, []) if len(states) > 1 else []
        content.states = [State("", fields + constant, time) for time, fields in states.items()]
        integers = {each.get("Name") for each in self.root.iter("Attribute") for item in each if _kind(item) != "f"}
        for field in content.states[0].fields if states else ():
            if field.components == 1 and (is_label(field.name) or field.name in integers):
                take_labels(content, field)
        for grid in tags:
            self._take_tags(content, grid)
        stores = (self._store(item)[0] for item in self.root.iter("DataItem") if item.get("Format", "XML") != "XML")
        content.files = list(dict.fromkeys(stores))
        return content

    def _take_tags(self, content: Content, grid: Element) -> None:
        """dolfinx's mesh tags: a number for some of the mesh's cells, or for some of its faces, edges or vertices."""
        tagged, mesh = self._cells(grid), content.cells
        if not len(tagged):
            return
        nodes = tagged.connectivity.reshape(len(tagged), -1)
        on_cells = (mesh.types == tagged.types[0]).all()
        members = _rows_in(mesh.connectivity.reshape(len(mesh), -1), nodes) if on_cells else nodes
        sets = content.element_sets if on_cells else content.node_sets
        for attribute in grid.findall("Attribute"):
            values = self._array(_child(attribute, "DataItem")).reshape(-1).astype(np.int64)
            for value in np.unique(values):
                sets[f"{attribute.get('Name')}={value}"] = np.unique(members[values == value])

    def _timed(self, grids: list[Element]) -> list[tuple[Element, float | None]]:
        """Each grid's time is its own, or is in its collection's list, or is its place in a temporal collection."""
        times: dict[Element, float] = {}
        for series in self.root.iter("Grid"):
            if series.get("CollectionType", "").lower() == "temporal":
                members, listed = series.findall("Grid"), series.find("Time[@TimeType='List']/DataItem")
                values = range(len(members)) if listed is None else self._array(listed).reshape(-1).tolist()
                times |= dict(zip(members, values, strict=True))
        own = {grid: time for grid in grids if (time := grid.find("Time[@Value]")) is not None}
        return [(grid, float(own[grid].attrib["Value"]) if grid in own else times.get(grid)) for grid in grids]

    def _mesh(self, grid: Element) -> Content:
        geometry = _child(grid, "Geometry")
        layout = (geometry.get("GeometryType") or geometry.get("Type") or "XYZ").upper()
        columns = [self._array(item) for item in geometry.findall("DataItem")]
        points = np.column_stack(columns) if "_" in layout else columns[0].reshape(-1, len(layout))
        return Content(points, self._cells(grid))

    def _cells(self, grid: Element) -> Cells:
        topology = _child(grid, "Topology")
        kind = (topology.get("TopologyType") or topology.get("Type") or "").lower()
        known = [vtk for names, vtk in _TYPES.values() if kind in names.split()]
        if not known and kind != "mixed":
            raise InputError(f"its topology '{kind}' is not read. Save it as an unstructured grid.")
        nodes = self._array(_child(topology, "DataItem")).astype(np.int64) - int(topology.get("BaseOffset", 0))
        if not known:
            return Cells.from_blocks(_mixed(nodes.reshape(-1)))
        size = len(CELL_TYPES[known[0]].nodes) if known[0] in CELL_TYPES else int(topology.get("NodesPerElement", 1))
        return Cells.from_blocks([(known[0], nodes.reshape(-1, size))])

    def _field(self, attribute: Element) -> Field:
        item = _child(attribute, "DataItem")
        width = prod(_shape(self._target(item))[1:])
        kind = attribute.get("AttributeType") or attribute.get("Type") or ""
        # meshio calls any six columns Tensor6 and leaves them as they came, which is normally in VTK's order.
        ordered = width == 6 and kind.lower() == "tensor6" and not self.by_meshio
        return Field(
            attribute.attrib["Name"],
            "node" if attribute.get("Center", "Node") == "Node" else "element",
            lambda: self._array(item).reshape(-1, width),
            _TENSOR6 if ordered else width,
            assumed=ordered,
            rival=_TENSOR6 if width == 6 and not ordered else (),
        )

    def _target(self, item: Element) -> Element:
        """The item itself, or the one that it refers to."""
        if not (reference := item.get("Reference")):
            return item
        route = (item.text or "").strip() if reference == "XML" else reference
        return _child(self.root, "./" + route.removeprefix("/Xdmf/").lstrip("/"))

    def _store(self, item: Element) -> tuple[Path, str]:
        """The file that holds an item's values, and the dataset's name within it."""
        where = (item.text or "").strip()
        name, _, inner = where.rpartition(":") if item.get("Format") == "HDF" else (where, "", "")
        for file in (self.path.parent / name, self.path.parent / re.split(r"[/\\]", name)[-1]):
            if file.is_file():
                return file, inner
        raise InputError(f"its data are in {name}, which is missing. Keep the two files together.")

    def _array(self, item: Element) -> Array:
        item = self._target(item)
        if item.get("ItemType", "Uniform").lower() != "uniform":
            raise InputError(f"it has a {item.get('ItemType')} data item, which is not read. Save it as .vtu.")
        shape, form, kind = _shape(item), item.get("Format", "XML"), _kind(item)
        if form == "HDF":
            values = fetch(*self._store(item))
        elif form == "XML":
            values = np.array((item.text or "").split(), float if kind == "f" else np.int64)
        else:
            file, order = self._store(item)[0], ">" if item.get("Endian") == "Big" else "<"
            dtype = np.dtype(f"{order}{kind}{int(item.get('Precision', 4))}")
            check_claim(prod(shape), "values", file.stat().st_size / dtype.itemsize, np.inf)
            values = np.fromfile(file, dtype, prod(shape), offset=int(item.get("Seek", 0)))
        if values.size != prod(shape):
            raise damaged(f"an array has {values.size:,} of its {prod(shape):,} values")
        return values.reshape(shape)


def _child(parent: Element, route: str) -> Element:
    if (child := parent.find(route)) is None:
        raise unreadable(f"a {parent.tag} has no {route} of its own")
    return child


def _rows_in(cells: Array, wanted: Array) -> Array:
    """Where each wanted cell is among `cells`, by its nodes in any order; or -1."""
    _, numbers = np.unique(np.sort(np.vstack([cells, wanted]), axis=1), axis=0, return_inverse=True)
    numbers, places = numbers.reshape(-1), np.full(len(numbers), -1)
    places[numbers[: len(cells)]] = np.arange(len(cells))
    return places[numbers[len(cells) :]]


def _shape(item: Element) -> list[int]:
    return [int(word) for word in item.attrib["Dimensions"].split()]


def _kind(item: Element) -> str:
    """NumPy's letter for the type of its numbers."""
    named = item.get("NumberType") or item.get("DataType") or ""
    return {"int": "i", "uint": "u", "char": "i", "uchar": "u"}.get(named.lower(), "f")


def _identity(grid: Element) -> tuple[str, ...]:
    """Equal for two grids that point to the same mesh."""
    return tuple(
        (item.text or "").strip() for tag in ("Topology", "Geometry") for item in grid.findall(f"{tag}/DataItem")
    )


def _mixed(words: Array) -> list[tuple[int, Array]]:
    """Each cell is its type and its nodes; points and lines also give their number. They are taken a run at a time."""
    blocks, place, ahead = [], 0, 16
    while place < len(words):
        if (kind := int(words[place])) not in _TYPES:
            raise InputError(f"it has elements of the XDMF type {kind}, which cannot be assessed. Mesh without them.")
        vtk, head = _TYPES[kind][1], 2 if kind < 3 else 1
        if head == 2:
            size = int(words[place + 1])
        elif vtk in CELL_TYPES:
            size = len(CELL_TYPES[vtk].nodes)
        else:  # A quadratic edge.
            size = 3
        check_claim(size, "nodes in an element", len(words) - place - head)
        step = head + size
        rows = words[place : place + step * min(ahead, (len(words) - place) // step)].reshape(-1, step)
        same = (rows[:, :head] == rows[0, :head]).all(axis=1)
        run = len(rows) if same.all() else int(same.argmin())
        blocks.append((vtk, rows[:run, head:]))
        place, ahead = place + run * step, 2 * run + 16
    return blocks
