"""An .rst file's mesh and element results. ansys-mapdl-reader interprets the headers, element types and components."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from ansys.mapdl.reader.rst import ELEMENT_INDEX_TABLE_KEYS, Result

from fe_fatigue import InputError
from fe_fatigue.plugin import Cells, Content, Field, Numbering, State, Values
from fe_fatigue_ansys import elements
from fe_fatigue_ansys.records import Array, Records, damaged

_TENSOR = ("xx", "yy", "zz", "xy", "yz", "xz")
# Each field's record, how many values that may have for a node, and which of them are wanted.
_FIELDS = {
    "S": ("ENS", (6, 11), slice(6)),
    "EPEL": ("EEL", (7,), slice(6)),
    "EPPL": ("EPL", (7,), slice(6)),
    "EPCR": ("ECR", (7,), slice(6)),
    "EPEQ": ("ENL", (10, 11), slice(3, 4)),
    "TEMP": ("EPT", (1,), slice(1)),
}
_INELASTIC = ("EPL", "ECR", "ENL")  # Elements of an elastic material have no such record.
_BUCKLING, _MODAL, _HARMONIC = 1, 2, 3
_MESH_ONLY = 200
# The units of stress, length and temperature for each code of /UNITS: SI, CGS, BFT, BIN, MKS, MPA and uMKS.
_UNITS = {
    1: ("Pa", "m", "K"),
    2: ("dyn/cm2", "cm", "C"),
    3: ("psf", "ft", "F"),
    4: ("psi", "in", "F"),
    5: ("Pa", "m", "C"),
    6: ("MPa", "mm", "C"),
    7: ("MPa", "um", "C"),
}
_BATCH = 50_000  # Elements.


class _Headers(Result):
    """The library's reader, fed by our own records. It keeps its headers private, so only this class touches them."""

    def __init__(self, path: Path, records: Records) -> None:
        self._records = records
        super().__init__(path, read_mesh=False)

    @property
    def header(self) -> dict[str, Any]:
        return self._resultheader

    @property
    def geometry_header(self) -> dict[str, Any]:
        return self._geometry_header

    @property
    def element_types(self) -> dict[str, Any]:
        return self._element_table

    def solution_header(self, index: int) -> dict[str, Any]:
        return self._result_solution_header(index)

    def components(self) -> tuple[dict[str, Array], dict[str, Array]]:
        """The named sets of nodes, and of elements."""
        return self._read_components()

    def read_record(self, pointer: int, return_bufsize: bool = False) -> Any:
        values = self._records.one(pointer)
        return (values, int(self._records.words[pointer]) + 3) if return_bufsize else values


@dataclass(frozen=True)
class _Block:
    """Cells of one shape and one element type."""

    cells: Array
    rows: Array  # Their places in each solution's table of elements.
    stressed: int  # How many nodes a record holds.
    corners: list[int]


def read(path: Path) -> Content:
    records = Records(path)
    if len(records.words) < max(records.words[27:28].sum(), 200):  # The standard header holds the length.
        raise damaged("it is shorter than its header says")
    file = _Headers(path, records)
    header = file.header
    if header["Glbnnod"] not in (0, header["nnod"]):
        raise InputError("it is one piece of a distributed solution. Join the pieces with RESCOMBINE or COMBINE.")
    content, blocks = _mesh(file, records)
    if units := _UNITS.get(int(records.words[6])):  # The fifth item of the standard header.
        content.stated_units = dict(zip(("stress", "length", "temperature"), units, strict=True))
    for index, (step, substep, _) in enumerate(header["ls_table"].tolist()):
        fields, table = [], int(file.solution_header(index)["ptrESL"])
        for name, (record, _, wanted) in _FIELDS.items():
            if table and file.available_results[record]:
                load = partial(_load, path, int(header["rpointers"][index]) + table, blocks, name)
                fields.append(Field(name, "element-node", load, _TENSOR if wanted == slice(6) else 1))
        time, modal = float(header["time_values"][index]), header["kan"] in (_BUCKLING, _MODAL)
        content.states.append(State(f"load step {step}, substep {substep}", fields, time, modal))
    if header["kan"] == _HARMONIC:
        content.warnings.append("The solution is harmonic: a step is a real or an imaginary part, not an amplitude.")
    if header["nSector"] > 1 and np.any(header.get("hindex", 0)):
        content.warnings.append(
            "The cyclic solution has harmonic indices above 0. Such a step is that harmonic alone, in one sector."
        )
    return content


def _mesh(file: _Headers, records: Records) -> tuple[Content, list[_Block]]:
    header, geometry, types = file.header, file.geometry_header, file.element_types
    nodes = records.many(records.chain(geometry["ptrLOC"], geometry["nnod"]), 4)[0]
    starts = geometry["ptrEID"] + records.one(geometry["ptrEID"]).view(np.int64)[: geometry["nelm"]]
    table = records.many(starts, 30)[0].astype(np.int64)  # Material, type, six more, number, one more, and the nodes.
    if header["nSector"] > 1 and header["csNds"]:  # Higher numbers are the duplicate sector.
        nodes, table = nodes[nodes[:, 0] <= header["csNds"]], table[table[:, 8] <= header["csEls"]]
    content = Content(nodes[:, 1:], node_ids=nodes[:, 0].astype(np.int64), shear_strain="engineering")
    numbering, solved = Numbering(nodes[:, 0]), Numbering(header["eeqv"], "element")
    blocks, cells, kept, count = [], [], [table[:0]], 0
    for kind, routine in types["ekey"].tolist():
        own, stressed = table[table[:, 1] == kind], int(types["nodstr"][kind])
        if not elements.is_continuum(routine):
            noun = f"of element type {routine}"
            content.left_out[noun] = content.left_out.get(noun, 0) + len(own) * (routine != _MESH_ONLY)
            continue
        for name, rows, corners, columns in elements.cells(routine, stressed, own[:, 10:]):
            cells.append((name, numbering.positions(own[rows, 10:][:, columns], blank=0)))
            blocks.append(_Block(count + np.arange(len(rows)), solved.find(own[rows, 8]), stressed, corners))
            kept.append(own[rows])
            count += len(rows)
    content.cells, (content.materials, content.cell_ids) = Cells.from_blocks(cells), np.concatenate(kept)[:, [0, 8]].T
    node_sets, element_sets = file.components()
    content.node_sets = {name: numbering.members(each) for name, each in node_sets.items()}
    content.element_sets = {
        name: np.flatnonzero(np.isin(content.cell_ids, each)) for name, each in element_sets.items()
    }
    for number in np.unique(content.materials).tolist():
        content.element_sets[f"material {number}"] = np.flatnonzero(content.materials == number)
    return content, blocks


def _load(path: Path, table: int, blocks: list[_Block], name: str) -> list[Values]:
    records = Records(path)
    offsets, parts = records.one(table).view(np.int64), []
    for block in blocks:
        present = np.flatnonzero((block.rows >= 0) & (offsets[block.rows] > 0))
        for batch in (present[start : start + _BATCH] for start in range(0, len(present), _BATCH)):
            parts.append(_values(records, table + offsets[block.rows[batch]], block.cells[batch], block, name))
    if not any(len(part.data) for part in parts):
        raise InputError(f"this step has no {name} for its elements. Choose another, or solve with OUTRES,ALL,ALL.")
    return [part for part in parts if len(part.data)]


def _values(records: Records, starts: Array, cells: Array, block: _Block, name: str) -> Values:
    """Each element has an index to its records, in which 0 means none, and a negative entry means all zeros."""
    (record, widths, wanted), count = _FIELDS[name], block.stressed
    index = records.many(starts, len(ELEMENT_INDEX_TABLE_KEYS))[0].astype(np.int64)
    own, turns = (index[:, ELEMENT_INDEX_TABLE_KEYS.index(key)] for key in (record, "EUL"))
    data, stored = np.zeros((len(starts), count, max(widths))), np.flatnonzero(own > 0)
    values, sizes = records.many(starts[stored] + own[stored], count * max(widths))
    sizes = np.minimum(sizes, count) if record == "EPT" else sizes  # Midside temperatures follow those of the corners.
    if not np.isin(sizes, count * np.array(widths)).all():
        raise InputError(f"its {name} is layered or complex, which is not read. Use homogeneous solids, or PRNSOL.")
    for width in widths:
        same = sizes == count * width
        data[stored[same], :, :width] = values[same, : count * width].reshape(-1, count, width)
    kept, axes = (own != 0) | (record in _INELASTIC), None
    if wanted == slice(6) and (turns > 0).any():
        degrees = _euler_angles(records, starts, turns, count)
        axes = elements.euler_axes(degrees[kept][:, block.corners]) if degrees.any() else None
    return Values(data[kept][:, block.corners, wanted], cells=cells[kept], axes=axes)


def _euler_angles(records: Records, starts: Array, pointers: Array, count: int) -> Array:
    """(elements, nodes, 3) in degrees. An element has a set of angles for each node, one for all, or none."""
    turned, degrees = pointers > 0, np.zeros((len(starts), count, 3))
    angles, sizes = records.many(starts[turned] + pointers[turned], 3 * count)
    angles = angles.reshape(-1, count, 3)
    degrees[turned] = np.where(sizes[:, None, None] < 3 * count, angles[:, :1], angles)
    return degrees
