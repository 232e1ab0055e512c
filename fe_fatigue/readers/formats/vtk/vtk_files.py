"""VTK's files, read by VTK: XML (.vtu and its kin), legacy (.vtk), and collections of steps (.pvd)."""

import mmap
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Content, Field, Reader, State
from fe_fatigue.readers.formats.abaqus import odb2vtk
from fe_fatigue.readers.formats.same_mesh import check_same_mesh, differing
from fe_fatigue.readers.formats.vtk.labels import is_label
from fe_fatigue.readers.formats.vtk.memory import from_dataset
from fe_fatigue.readers.formats.vtk.vtk_header import Header, xml_type
from fe_fatigue.readers.names import ROLES, may_be_stress, word
from fe_fatigue.readers.refusals import check_claim, unreadable

_COUNTS = re.compile(
    rb"\n(?:(?:POINTS|CELLS|CELL_TYPES|POLYGONS|LINES|VERTICES|POINT_DATA|CELL_DATA) +(\d+)(?: +(\d+))?"
    rb"|[!-~]{1,256} (\d+) (\d+) [a-z])"
)
# A newer version of the format, or an array that is marked as the vectors or tensors to show but has another width.
_HARMLESS = re.compile(r"version|can ?not set attribute", re.IGNORECASE)


class VtkXml(Reader):
    name = "vtu"
    description = "VTK XML grids, including those of ODB2VTK"
    suffixes = (".vtu", ".pvtu", ".vtp", ".vts", ".vtr", ".vti")

    def recognises(self, path: Path, head: bytes) -> bool:
        return xml_type(head) not in (None, "Collection")

    def read(self, path: Path) -> Content:
        return _open(Header(path))


class Vtk(Reader):
    name = "vtk"
    description = "Legacy VTK files"
    suffixes = (".vtk",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return head.lower().startswith(b"# vtk datafile")

    def read(self, path: Path) -> Content:
        from vtkmodules.vtkIOLegacy import vtkDataSetReader

        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            for words in _COUNTS.findall(data):
                first, second, columns, rows = (int(word or 0) for word in words)
                check_claim(max(first, second, columns * rows), "values", len(data), np.inf)
            if re.search(rb"\nASCII\s", data[:600], re.IGNORECASE) and not data[-1:].isspace():
                raise InputError(
                    "its last line has no line break, so its last number may be truncated. If the file is whole, "
                    "add one; otherwise copy it again."
                )
        reader = vtkDataSetReader()
        for kind in ("Scalars", "Vectors", "Tensors", "Fields", "Normals"):
            getattr(reader, f"ReadAll{kind}On")()
        reader.SetFileName(str(path))
        with _checked():
            reader.Update()
        return from_dataset(reader.GetOutput())


class Pvd(Reader):
    name = "pvd"
    description = "ParaView collections: a VTK XML file for each step"
    suffixes = (".pvd",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return xml_type(head) == "Collection"

    def read(self, path: Path) -> Content:
        times, files = _listed(path)
        headers = []
        for file in files:
            with _member(file):
                headers.append(Header(file))
        stressed = [each for each in headers if any(may_be_stress(array.name) for array in each.arrays)]
        latest = (stressed or headers)[-1]
        with _member(latest.path):
            content = _open(latest)
        mesh, last = replace(content, states=[]), content.states.pop()
        for header, time in zip(headers, times, strict=True):
            if header.counts != latest.counts:
                if stressed and header not in stressed:  # dolfinx writes each function on the nodes of its own space.
                    continue
                with _member(header.path):
                    raise differing("it has another number of nodes or elements", latest.path.name)
            later = partial(_member_values, header, mesh, latest.path.name)
            fields = last.fields if header is latest else odb2vtk.arranged(mesh, header.fields(later))
            content.states.append(State(header.path.name, fields, time))
        content.files = [file for header in headers for file in header.files]
        return content


def _listed(path: Path) -> tuple[list[float], list[Path]]:
    """The time and the file of each step in a collection."""
    entries = list(ElementTree.parse(path).iter("DataSet"))
    if not entries:
        raise InputError("it lists no files. Write it again from the solver.")
    times = [float(entry.get("timestep", index)) for index, entry in enumerate(entries)]
    parts = defaultdict(set)
    for time, entry in zip(times, entries, strict=True):
        parts[time].add((entry.get("part"), entry.get("group")))
    if split := [time for time in parts if len(parts[time]) > 1]:
        raise InputError(f"it has several parts at time {min(split):g}. Merge them, or read the files of one part.")
    return times, [path.parent / entry.attrib["file"].replace("\\", "/") for entry in entries]


@contextmanager
def _member(path: Path) -> Iterator[None]:
    """Name the collection's file in any fault that it has."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"it lists {path}, which is missing. Copy the files of all its steps with it.") from None
    except (InputError, ElementTree.ParseError) as error:
        raise InputError(f"in {path.name}, {error}") from None


@contextmanager
def _checked() -> Iterator[None]:
    """VTK reports a bad file by printing, and returns what it could read. Make that an exception."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkObject, vtkOutputWindow, vtkStringOutputWindow

    before = vtkOutputWindow.GetInstance(), vtkLogger.GetCurrentVerbosityCutoff(), vtkObject.GetGlobalWarningDisplay()
    vtkOutputWindow.SetInstance(window := vtkStringOutputWindow())
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    vtkObject.SetGlobalWarningDisplay(1)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(before[0])
        vtkLogger.SetStderrVerbosity(before[1])
        vtkObject.SetGlobalWarningDisplay(before[2])
    output = window.GetOutput()
    text = output.decode(errors="replace") if isinstance(output, bytes) else output
    for message in re.split(r"(?:ERROR|(?:Generic )?Warning): In .*\n", text):
        if message.strip() and not _HARMLESS.search(message):
            raise unreadable(f"VTK reports '{' '.join(message.split('): ', 1)[-1].split())[:160]}'")


def _read(header: Header, names: Collection[str]) -> Content:
    """The mesh, and only the named arrays."""
    from vtkmodules import vtkIOXML

    reader = getattr(vtkIOXML, f"vtkXML{header.kind}Reader")()
    reader.SetFileName(str(header.path))
    for array in header.arrays:  # Before the first update, or VTK would parse the file twice.
        if array.name not in names:
            nodal = array.location == "node"
            selection = reader.GetPointDataArraySelection() if nodal else reader.GetCellDataArraySelection()
            selection.DisableArray(array.name)
    with _checked():
        reader.Update()
    return from_dataset(reader.GetOutput(), interpret=False)


def _open(header: Header) -> Content:
    """VTK reads the mesh again with every array, so those that most jobs need are read with it now."""
    needed = [
        array.name
        for array in header.arrays
        if may_be_stress(array.name)
        or is_label(array.name)
        or array.flag
        or array.name == odb2vtk.ORIENTATION
        or ROLES.get(word(array.name)) in ("displacement", "temperature")
    ]
    content = _read(header, needed)
    ready = {(field.name, field.location): field for state in content.states for field in state.fields}
    fields = header.fields(partial(_values, header))
    fields = [replace(each, load=ready.get((each.name, each.location), each).load) for each in fields]
    content.states, content.files = [State("", odb2vtk.interpreted(content, fields))], header.files
    if header.pieces > 1:
        content.warnings.append(
            f"The mesh is in {header.pieces} pieces that share no nodes, so their seams look like surfaces. "
            "For a notch method, merge them first (Clean to Grid, in ParaView)."
        )
    return content


def _find(content: Content, name: str, location: str) -> Field:
    return next(each for each in content.states[0].fields if (each.name, each.location) == (name, location))


def _values(header: Header, name: str, location: str) -> Any:
    return _find(_read(header, [name]), name, location).load()


def _member_values(header: Header, mesh: Content, first: str, name: str, location: str) -> Any:
    with _member(header.path):
        content = _read(header, [name])
        check_same_mesh(replace(mesh, node_ids=None), replace(content, node_ids=None), first)
        return _find(content, name, location).load()
