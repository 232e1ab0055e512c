"""VMAP files: a mesh for each part, and variables for each state and part. The header's units are not trusted."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CellType
from fe_fatigue.readers.base import Cells, Content, Field, Location, Numbering, State, Values
from fe_fatigue.readers.formats.abaqus.elements import ONE_POINT
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, opened, stored, text
from fe_fatigue.readers.formats.parts import joined
from fe_fatigue.readers.formats.vmap.system import System
from fe_fatigue.readers.names import role
from fe_fatigue.readers.refusals import unreadable

_LOCATIONS: dict[int, Location] = {2: "node", 3: "element", 4: "integration-point", 6: "element-node"}
_STANDARD = ("xx", "yy", "zz", "xy", "yz", "xz", "yx", "zy", "zx")
_PYLIFE = ("xx", "yy", "zz", "xy", "xz", "yz")


class Vmap(Hdf5Reader):
    name = "vmap"
    description = "VMAP results"
    suffixes = (".vmap", *SUFFIXES)
    marker = "VMAP"

    def read(self, path: Path) -> Content:
        with opened(path) as file:
            system, parts, meshes = System(file["VMAP/SYSTEM"]), {}, dict[str, Content]()
            for key, group in sorted(file["VMAP/GEOMETRY"].items(), key=_natural):
                name = text(group.attrs.get("MYNAME", key)) or key
                name += f" {key}" * (name.upper() in map(str.upper, meshes))
                starts = (
                    sum(len(each.points) for each in meshes.values()),
                    sum(len(each.cells) for each in meshes.values()),
                )
                meshes[name], parts[key] = _part(group, system, *starts)
            if not meshes:
                raise InputError("it has no mesh. Export the geometry with the results.")
            content = joined(meshes)
            states = [
                _state(path, name, group, parts, system, content)
                for name, group in sorted(file.get("VMAP/VARIABLES", {}).items(), key=_natural)
            ]
        content.states = [state for state in states if state.fields]
        content.shear_strain = "engineering" if re.match("abaqus|pylife", system.exporter) else "unknown"
        used = {kind for part in parts.values() for kind in np.unique(part.types[part.places >= 0]).tolist()}
        if any(system.is_reduced(kind) for kind in used) and system.exporter.startswith("abaqus"):
            content.warnings.append(ONE_POINT)
        return content


def _natural(item: tuple[str, Any]) -> list[Any]:
    """Sorts names by the numbers in them, so that STATE-2 comes before STATE-10."""
    return [int(piece) if place % 2 else piece for place, piece in enumerate(re.split(r"(\d+)", item[0]))]


@dataclass(frozen=True)
class _Part:
    nodes: Numbering
    first_node: int
    node_count: int
    elements: Numbering
    types: Array  # For each element of the file, as are the next two.
    sizes: Array
    places: Array  # Among the model's cells, or -1.


def _part(group: Any, system: System, first_node: int, first_cell: int) -> tuple[Content, _Part]:
    points, numbers = stored(group["POINTS/MYCOORDINATES"]), stored(group["POINTS/MYIDENTIFIERS"]).reshape(-1)
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    placed = int(group["POINTS"].attrs.get("MYCOORDINATESYSTEM", -1))
    if (axes := system.axes(placed)) is not None:
        points = points @ axes
    content = Content(points + system.origin(placed), node_ids=numbers)
    nodes, records = Numbering(numbers), stored(group["ELEMENTS/MYELEMENTS"]).reshape(-1)
    types, blocks, kept = records["myElementType"], [], [np.empty(0, np.int64)]
    sizes = np.array([len(each) for each in records["myConnectivity"]], np.int64)
    for kind, size in np.unique(np.column_stack([types, sizes]), axis=0).tolist():
        rows = np.flatnonzero((types == kind) & (sizes == size))
        if cell := _cell_type(system, kind, size):
            blocks.append((cell.name, nodes.positions(np.stack(list(records["myConnectivity"][rows])))))
            kept.append(rows)
        else:
            content.left_out[system.description(kind)] = len(rows)
    chosen, places = records[np.concatenate(kept)], np.full(len(records), -1)
    places[np.concatenate(kept)] = first_cell + np.arange(len(chosen))
    content.cells, content.cell_ids = Cells.from_blocks(blocks), chosen["myIdentifier"]
    content.materials, content.local_frames = chosen["myMaterialType"], system.oriented(chosen) | (axes is not None)
    cells = Numbering(content.cell_ids, "element")
    for each in group.get("GEOMETRYSETS", {}).values():
        if each.attrs.get("MYSETINDEXTYPE", 1) == 1 and "MYGEOMETRYSETDATA" in each:  # Not pairs of element and face.
            sets, among = (content.element_sets, cells) if each.attrs["MYSETTYPE"] else (content.node_sets, nodes)
            sets[text(each.attrs["MYSETNAME"])] = among.members(stored(each["MYGEOMETRYSETDATA"]))
    elements = Numbering(records["myIdentifier"], "element")
    return content, _Part(nodes, first_node, len(points), elements, types, sizes, places)


def _cell_type(system: System, kind: int, size: int) -> CellType | None:
    """Linear elements may be filed under the quadratic type of the same shape."""
    cell = system.cell_type(kind)
    return cell.linear if cell and size == cell.corners else cell


def _state(path: Path, name: str, group: Any, parts: dict[str, _Part], system: System, content: Content) -> State:
    found = defaultdict(list)
    for key, variables in group.items():
        for title, variable in variables.items() if key in parts else ():
            if (location := _LOCATIONS.get(int(variable.attrs["MYLOCATION"]))) and "MYVALUES" in variable:
                found[title, location, variable["MYVALUES"].shape[-1]].append((variable, parts[key]))
    fields, order = [], _PYLIFE if system.exporter.startswith("pylife") else _STANDARD
    for (title, location, width), variables in found.items():
        load = partial(_load, path, [(variable.name, part) for variable, part in variables], location, system)
        field = Field(title, location, load, order[:width] if width in (6, len(order)) else width, assumed=True)
        if role(field) == "stress":
            for variable, part in variables:
                cells = part.places[part.places >= 0]
                if system.is_known(int(variable.attrs.get("MYCOORDINATESYSTEM", -1))):
                    content.local_frames[cells] = False  # type: ignore[index]
                elif "COORDINATESYSTEM" in variable.parent:
                    content.local_frames[cells] = True  # type: ignore[index]
        if any(variable.attrs.get("MYENTITY", 1) != 1 for variable, _ in variables):
            field = replace(field, name=f"{title} (complex)")
        fields.append(field)
    label = text(group.attrs.get("MYSTATENAME", name))
    modal = bool(re.search(r"(?i)\b(modal|mode|eigen\w*|frequency|buckl\w*)\b", f"{label} {system.analysis}"))
    label += f", increment {group.attrs['MYSTATEINCREMENT']}" if "MYSTATEINCREMENT" in group.attrs else ""
    return State(label, fields, float(group.attrs["MYTOTALTIME"]) if "MYTOTALTIME" in group.attrs else None, modal)


def _load(path: Path, variables: list[tuple[str, _Part]], location: Location, system: System) -> list[Values]:
    with opened(path) as file:
        return [each for name, part in variables for each in _values(file[name], part, location, system)]


def _values(variable: Any, part: _Part, location: Location, system: System) -> list[Values]:
    data, axes = stored(variable["MYVALUES"]), system.axes(int(variable.attrs.get("MYCOORDINATESYSTEM", -1)))
    numbers = stored(variable["MYGEOMETRYIDS"]).reshape(-1) if "MYGEOMETRYIDS" in variable else ()
    if location == "node":
        nodes = part.nodes.positions(np.asarray(numbers)) if len(numbers) else np.arange(part.node_count)
        return [Values(data, nodes=part.first_node + nodes, axes=axes)]
    rows = part.elements.positions(np.asarray(numbers)) if len(numbers) else np.arange(len(part.types))
    types, sizes, rules = part.types[rows], part.sizes[rows], np.zeros(len(rows), int)
    counts = sizes if location == "element-node" else np.ones(len(rows), int)
    if location == "integration-point":
        own = stored(variable["MYINTEGRATIONTYPES"]).reshape(-1) if "MYINTEGRATIONTYPES" in variable else ()
        rules = np.broadcast_to(own, len(rows)) if len(own) else system.rules_of(types)
        counts = system.point_counts(rules)
    if counts.sum() != len(data):
        raise unreadable(f"{variable.name} has {len(data):,} rows where {counts.sum():,} belong")
    starts, parts = np.cumsum(counts) - counts, []
    for kind, size, rule in np.unique(np.column_stack([types, sizes, rules]), axis=0).tolist():
        if cell := _cell_type(system, kind, size):
            same = np.flatnonzero((types == kind) & (sizes == size) & (rules == rule))
            block = data[starts[same, None] + np.arange(counts[same[0]])]
            points = system.points(rule, cell) if location == "integration-point" and block.shape[1] > 1 else None
            parts.append(Values(block, cells=part.places[rows[same]], points=points, axes=axes))
    return parts
