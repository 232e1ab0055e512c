"""MSC Nastran's HDF5 results. A domain is one solution; INDEX says which rows of each table are its."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Content, Field, Location, Numbering, State, Values
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, fetch, opened, stored
from fe_fatigue.readers.formats.nastran.cards import ELEMENTS, Frames, add_elements
from fe_fatigue.readers.limits import damaged

_SOLIDS = ("TETRA", "PYRAM", "PYRA", "PENTA", "HEXA")
_COLUMNS = ("X", "Y", "Z", "TXY", "TYZ", "TZX")
_MODAL = (2, 8, 9)  # The analysis codes of real modes, buckling and complex modes.
_Rows = list[tuple[str, slice]]


class NastranHdf5(Hdf5Reader):
    name = "nastran-hdf5"
    description = "MSC Nastran HDF5 results"
    suffixes = SUFFIXES
    marker = "NASTRAN"

    def read(self, path: Path) -> Content:
        with opened(path) as file:
            if "NASTRAN/INPUT/NODE/GRID" not in file:
                raise InputError("it holds no mesh. Solve again with HDF5OUT INPUT=YES, or MDLPRM,HDF5,0.")
            content, frames = _mesh(file["NASTRAN/INPUT"])
            results = _Results(path, content.points, frames, Numbering(np.asarray(content.cell_ids), "element"))
            fields = _fields(file, results)
            _mark_local(file, content, results.cells)
            temperatures = _temperatures(file["NASTRAN/INPUT"], results)
            for domain in stored(file["NASTRAN/RESULT/DOMAINS"]) if fields else ():
                if own := fields.get(int(domain["ID"])):
                    modal, subcase = domain["ANALYSIS"] in _MODAL, int(domain["SUBCASE"])
                    label = f"subcase {subcase}" + f", mode {domain['MODE']}" * modal
                    own += temperatures.get(subcase, [])
                    content.states.append(State(label, own, float(domain["TIME_FREQ_EIGR"]), modal))
        return content


def _mesh(model: Any) -> tuple[Content, Frames]:
    grids = stored(model["NODE/GRID"])
    frames = Frames(grids["ID"], grids["CP"], grids["X"])
    for card, table in model.get("COORDINATE_SYSTEM", {}).items():
        for row in stored(table) if card[:-1] in ("CORD1", "CORD2") else ():
            if card[4] == "1":
                frames.define(int(row["CID"]), card[5], None, (row[f"G{place}"] for place in "123"))
            else:
                frames.define(int(row["CID"]), card[5], int(row["RID"]), (row[a + b] for a in "ABC" for b in "123"))
    content, cards = Content(frames.points(), node_ids=grids["ID"], shear_strain="engineering"), {}
    for card, table in model.get("ELEMENT", {}).items():
        name = "CPYRAM" if card == "CPYRA" else card
        if name in ELEMENTS and name[1:] in _SOLIDS:
            rows = stored(table)
            cards[name] = np.column_stack([rows["EID"], rows["PID"], rows["G"]])
        else:
            content.left_out[card] = len(table if hasattr(table, "shape") else table.get("IDENTITY", table))
    solids = stored(model["PROPERTY/PSOLID"]) if "PROPERTY/PSOLID" in model else ()
    add_elements(content, frames.nodes, cards, {int(row["PID"]): int(row["MID"]) for row in solids})
    return content, frames


@dataclass(frozen=True)
class _Results:
    path: Path
    points: Array
    frames: Frames
    cells: Numbering

    def tensors(self, tables: _Rows) -> list[Values]:
        return [self._tensors(fetch(self.path, *table)) for table in tables]

    def _tensors(self, rows: Array) -> Values:
        data, cells = np.stack([rows[name] for name in _COLUMNS], axis=-1), self.cells.positions(rows["EID"])
        corners = rows["GRID"] > 0  # Grid 0 is the centre.
        if not corners.any():
            turned = [self.frames[number] for number in np.unique(rows["CID"]).tolist() if number > 0]
            if any(frame.kind != "R" for frame in turned):
                raise InputError("its stress is at centroids, in curved axes. Solve again with STRESS(CORNER)=ALL.")
            return Values(data[:, 0], cells=cells, axes=self._axes(rows["CID"], np.zeros((len(rows), 3))))
        nodes, owners = self.frames.nodes.positions(rows["GRID"][corners]), np.nonzero(corners)[0]
        places = self.points[nodes]
        if rows["CID"].max() > 0:  # Slightly inside the element, as a node on the axis has no direction.
            centres = np.column_stack([np.bincount(owners, each) for each in places.T]) / np.bincount(owners)[:, None]
            places = places + 1e-7 * (centres[owners] - places)
        return Values(data[corners], nodes, cells[owners], axes=self._axes(rows["CID"][owners], places))

    def _axes(self, systems: Array, places: Array) -> Array | None:
        if not (numbers := np.unique(systems[systems > 0]).tolist()):
            return None
        axes = np.tile(np.eye(3), (len(places), 1, 1))
        for number in numbers:
            axes[systems == number] = self.frames[number].axes_at(places[systems == number])
        return axes

    def nodal(self, table: str, rows: slice, columns: list[str]) -> list[Values]:
        found = fetch(self.path, table, rows)
        places = self.frames.nodes.find(found["ID"])
        return [Values(np.column_stack([found[name] for name in columns])[places >= 0], nodes=places[places >= 0])]

    def temperature(self, number: int) -> Array:
        """A TEMP set, with its TEMPD for the grids that it leaves out."""
        values = np.full(len(self.points), np.nan)
        with opened(self.path) as file:
            for card in ("TEMPD", "TEMP"):
                if (name := f"NASTRAN/INPUT/LOAD/{card}") in file:
                    rows = stored(file[name])
                    rows = rows[rows["SID"] == number]
                    if len(rows):
                        values[self.frames.nodes.positions(rows["G"]) if card == "TEMP" else slice(None)] = rows["T"]
        return values


def _domains(table: Any) -> dict[int, slice]:
    if (index := table.file.get(f"INDEX{table.name}")) is not None:
        rows = stored(index)
        numbers, starts, counts = rows["DOMAIN_ID"], rows["POSITION"], rows["LENGTH"]
    else:
        every = stored(table, "DOMAIN_ID")
        starts = np.flatnonzero(np.diff(every, prepend=-1))
        numbers, counts = every[starts], np.diff(starts, append=len(every))
    if counts.sum() != len(table) or (starts + counts > len(table)).any() or len(set(numbers)) < len(numbers):
        raise damaged(f"the rows of {table.name} do not match their index")
    return {
        int(number): slice(int(at), int(at + count)) for number, at, count in zip(numbers, starts, counts, strict=True)
    }


def _solid_tables(file: Any, quantity: str) -> list[Any]:
    return [table for name, table in file.get(f"NASTRAN/RESULT/ELEMENTAL/{quantity}", {}).items() if name in _SOLIDS]


def _fields(file: Any, results: _Results) -> dict[int, list[Field]]:
    fields = defaultdict(list)
    for quantity in ("STRESS", "STRAIN"):
        tables: dict[int, _Rows] = defaultdict(list)
        location: Location = "element-node"
        for table in _solid_tables(file, quantity):
            location = location if not len(table) or stored(table, 0)["GRID"].any() else "element"
            for domain, rows in _domains(table).items():
                tables[domain].append((table.name, rows))
        for domain, parts in tables.items():
            fields[domain].append(Field(quantity, location, partial(results.tensors, parts), COMPONENTS))
    for name, table in file.get("NASTRAN/RESULT/NODAL", {}).items():
        if name in ("DISPLACEMENT", "EIGENVECTOR", "TEMPERATURE"):
            columns = [column for column in table.dtype.names if column not in ("ID", "DOMAIN_ID")]
            for domain, rows in _domains(table).items():
                load = partial(results.nodal, table.name, rows, columns)
                fields[domain].append(Field(name, "node", load, len(columns)))
    return fields


def _mark_local(file: Any, content: Content, cells: Numbering) -> None:
    """A negative system is the element's own, which the file does not hold."""
    content.local_frames = local = np.zeros(len(content.cells), bool)
    for table in _solid_tables(file, "STRESS"):
        for rows in list(_domains(table).values())[:1]:
            first = stored(table, (rows, "EID", "CID"))
            local[cells.positions(first["EID"][first["CID"] < 0])] = True


def _temperatures(model: Any, results: _Results) -> dict[int, list[Field]]:
    """The temperature load of each subcase that has one."""
    loads = [model[name] for name in ("LOAD/TEMP", "LOAD/TEMPD") if name in model]
    if not loads or "PARAMETER/CASECC/SUBCASE" not in model:
        return {}
    known = {number for table in loads for number in np.unique(stored(table, "SID")).tolist()}
    return {
        int(case["SID"]): [Field("TEMP", "node", partial(results.temperature, int(case["THLDSET"])))]
        for case in stored(model["PARAMETER/CASECC/SUBCASE"])
        if case["THLDSET"] in known
    }
