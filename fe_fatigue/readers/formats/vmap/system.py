"""The tables in a VMAP file's SYSTEM group: element types, integration rules and coordinate systems."""

import re
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES, CellType
from fe_fatigue.readers.formats.hdf5 import stored, text

_CORNERS = {"TRIA": (2, 3), "QUAD": (2, 4), "TETRA": (3, 4), "PYRAMID": (3, 5), "WEDGE": (3, 6), "HEXA": (3, 8)}
_STRUCTURAL = re.compile(r"Abaqus: *(S[\dCTF]|M3D|R3D|COH|GK)|(?i:shell|membrane|contact)")


class System:
    def __init__(self, group: Any) -> None:
        def table(name: str) -> dict[int, Any]:
            return {int(row["myIdentifier"]): row for row in stored(group[name]).reshape(-1)} if name in group else {}

        self._types, self._rules = table("ELEMENTTYPES"), table("INTEGRATIONTYPES")
        self._frames, self._sections = table("COORDINATESYSTEM"), table("SECTION")
        rows = stored(group["METADATA"]) if "METADATA" in group else np.empty(0)
        pairs: Any = rows.reshape(-1).tolist() if rows.dtype.names else rows.reshape(-1, 2).tolist()
        metadata = {text(pair[0]): text(pair[1]) for pair in pairs}
        self.exporter, self.analysis = metadata.get("ExporterName", "").lower(), metadata.get("Analysis Type", "")

    def description(self, kind: int) -> str:
        return text(self._types[kind]["myTypeDescription"]) or text(self._types[kind]["myTypeName"])

    def cell_type(self, kind: int) -> CellType | None:
        """None for a beam, a shell or the like."""
        name, count = text(self._types[kind]["myTypeName"]).upper(), self._types[kind]["myNumberOfNodes"]
        shape = next((shape for key, shape in _CORNERS.items() if key in name), None)
        if _STRUCTURAL.search(self.description(kind)) or (shape is None and self._types[kind]["myDimension"] != 3):
            return None
        for cell in CELL_TYPES.values():
            if (cell.dimension, cell.corners) == shape and len(cell.nodes) == count <= 20:
                return cell
        if shape is None and re.search("LINE|POINT", name):
            return None
        raise InputError(f"it has elements of the type {name}, which cannot be assessed. Export without them.")

    def is_reduced(self, kind: int) -> bool:
        """Whether the element has a single integration point although its stress is not constant."""
        cell, rule = self.cell_type(kind), self._rules.get(int(self._types[kind]["myIntegrationType"]))
        return bool(cell and rule is not None and rule["myNumberOfPoints"] == 1 and cell.corners > cell.dimension + 1)

    def rules_of(self, types: Array) -> Array:
        kinds, places = np.unique(types, return_inverse=True)
        return np.array([self._types[kind]["myIntegrationType"] for kind in kinds.tolist()], int)[places]

    def point_counts(self, rules: Array) -> Array:
        kinds, places = np.unique(rules, return_inverse=True)
        if not set(kinds.tolist()) <= set(self._rules):
            raise InputError("it does not say where its integration points lie. Export element-nodal values.")
        return np.array([self._rules[kind]["myNumberOfPoints"] for kind in kinds.tolist()], int)[places]

    def points(self, rule: int, cell: CellType) -> Array:
        """A rule's points in our reference cell. An axis along which they go below 0 runs from -1 to 1."""
        record = self._rules[rule]
        points = np.array(record["myAbscissas"], float).reshape(int(record["myNumberOfPoints"]), -1)
        known = points.shape[1] == cell.dimension and cell.corners != 5
        if known:
            points = np.where(points.min(axis=0) < 0, (points + 1) / 2, points)
            points = np.pad(points, [(0, 0), (0, 3 - cell.dimension)])
        if not known or not np.allclose(points.mean(axis=0), cell.centre, atol=1e-3):
            name = text(record["myTypeName"])
            raise InputError(f"the integration rule {name} does not fit a {cell.name}. Export element-nodal values.")
        return points

    def is_known(self, frame: int) -> bool:
        return frame in self._frames

    def origin(self, frame: int) -> Array:
        return self._frames[frame]["myReferencePoint"] if frame in self._frames else np.zeros(3)

    def axes(self, frame: int) -> Array | None:
        """A coordinate system's axes as rows, or None if they are the global ones."""
        if frame not in self._frames:
            return None
        axes = np.array(self._frames[frame]["myAxisVectors"], float).reshape(3, 3)
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        if not np.allclose(axes @ axes.T, np.eye(3), atol=1e-4):
            raise InputError(f"its coordinate system {frame} is not orthogonal. Export in global axes.")
        return None if np.allclose(axes, np.eye(3), atol=1e-9) else axes

    def oriented(self, elements: Array) -> Array:
        """Whether each element, or its section, has axes of its own."""
        own, sections = elements["myCoordinateSystem"], elements["mySectionType"] if self._sections else -1
        turned = [frame for frame in np.unique(own).tolist() if self.axes(frame) is not None]
        through = [
            key for key, each in self._sections.items() if self.axes(int(each["myCoordinateSystem"])) is not None
        ]
        return np.isin(own, turned) | np.isin(sections, through)
