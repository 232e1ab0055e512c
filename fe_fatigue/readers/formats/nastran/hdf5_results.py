"""MSC Nastran's HDF5 results. A domain is one solution; INDEX says which rows of each table are its."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Content, Field, Location, State, Values
from fe_fatigue.readers.formats.coordinate_systems import axes_in
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, fetch, opened, stored
from fe_fatigue.readers.formats.nastran.cards import SOLIDS, Bulk, Frames
from fe_fatigue.readers.formats.nastran.tensors import (
    ElementResults,
    ElementRows,
    complex_note,
    nonlinear_note,
    only_passed_over,
)
from fe_fatigue.readers.refusals import damaged

_READ = ("TETRA", "PYRAM", "PYRA", "PENTA", "HEXA", "TRIAX6")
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
            content, frames, output_systems = _mesh(file["NASTRAN/INPUT"])
            results = _Results(path, content.points, frames, output_systems, ElementResults(content))
            fields = _fields(file, results)
            results.placed.survey(_first_stresses(file))
            content.warnings += _passed_over(file)
            temperatures = _temperatures(file["NASTRAN/INPUT"], results)
            for domain in stored(file["NASTRAN/RESULT/DOMAINS"]) if fields else ():
                if own := fields.get(int(domain["ID"])):
                    modal, subcase = domain["ANALYSIS"] in _MODAL, int(domain["SUBCASE"])
                    label = f"subcase {subcase}" + f", mode {domain['MODE']}" * modal
                    own += temperatures.get(subcase, [])
                    content.states.append(State(label, own, float(domain["TIME_FREQ_EIGR"]), modal))
        return content


def _mesh(model: Any) -> tuple[Content, Frames, Array]:
    """Also the system in which each grid's displacement is given."""
    grids = stored(model["NODE/GRID"])
    frames = Frames(grids["ID"], grids["CP"], grids["X"])
    for card, table in model.get("COORDINATE_SYSTEM", {}).items():
        for row in stored(table) if card[:-1] in ("CORD1", "CORD2") else ():
            if card[4] == "1":
                frames.define(int(row["CID"]), card[5], None, (row[f"G{place}"] for place in "123"))
            else:
                frames.define(int(row["CID"]), card[5], int(row["RID"]), (row[a + b] for a in "ABC" for b in "123"))
    bulk, left_out = Bulk(grids["ID"], frames), {}
    for card, table in model.get("ELEMENT", {}).items():
        name = "CPYRAM" if card == "CPYRA" else card
        if name in (*SOLIDS, "CTRIAX6"):
            rows = stored(table)
            bulk.elements[name] = np.column_stack([rows["EID"], rows["MID" if name == "CTRIAX6" else "PID"], rows["G"]])
            bulk.angled += rows["EID"][rows["THETA"] != 0].tolist() if name == "CTRIAX6" else []
        else:
            left_out[card] = len(table if hasattr(table, "shape") else table.get("IDENTITY", table))
    solids = stored(model["PROPERTY/PSOLID"]) if "PROPERTY/PSOLID" in model else ()
    bulk.solids = {int(row["PID"]): (int(row["MID"]), int(row["CORDM"])) for row in solids}
    content = bulk.deck()
    content.shear_strain, content.left_out = "engineering", left_out
    return content, frames, grids["CD"] if "CD" in (grids.dtype.names or ()) else np.zeros(len(grids), int)


def _element_rows(table: str, rows: Array) -> ElementRows:
    if table.endswith("TRIAX6"):  # The columns are in the order of the OP2 record.
        elements, grids, *components = (rows[name] for name in (rows.dtype.names or ())[:6])
        return ElementRows.axisymmetric(elements, grids, np.stack(components, axis=-1))
    return ElementRows(rows["EID"], rows["CID"], rows["GRID"], np.stack([rows[name] for name in _COLUMNS], axis=-1))


@dataclass(frozen=True)
class _Results:
    path: Path
    points: Array
    frames: Frames
    output_systems: Array
    placed: ElementResults

    def tensors(self, tables: _Rows) -> list[Values]:
        return [self.placed.values(_element_rows(name, fetch(self.path, name, rows))) for name, rows in tables]

    def nodal(self, table: str, rows: slice, columns: list[str]) -> list[Values]:
        found = fetch(self.path, table, rows)
        places = self.frames.nodes.find(found["ID"])
        data, places = np.column_stack([found[name] for name in columns])[places >= 0], places[places >= 0]
        is_vector = len(columns) == 3
        axes = axes_in(self.frames, self.output_systems[places], self.points[places]) if is_vector else None
        if axes is not None:
            data = np.einsum("ni,nij->nj", data, axes)
        return [Values(data, nodes=places)]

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
    """The rows of a table that belong to each domain."""
    if (index := table.file.get(f"INDEX{table.name}")) is not None:
        rows = stored(index)
        numbers, starts, counts = rows["DOMAIN_ID"], rows["POSITION"], rows["LENGTH"]
    else:
        every = stored(table, "DOMAIN_ID")
        starts = np.flatnonzero(np.diff(every, prepend=-1))
        numbers, counts = every[starts], np.diff(starts, append=len(every))
    if counts.sum() != len(table) or (starts + counts > len(table)).any() or len(set(numbers)) < len(numbers):
        raise damaged(f"the rows of {table.name} do not match their index")
    return dict(zip(numbers.tolist(), map(slice, starts.tolist(), (starts + counts).tolist()), strict=True))


def _tables(file: Any, quantity: str) -> list[Any]:
    return [table for name, table in file.get(f"NASTRAN/RESULT/ELEMENTAL/{quantity}", {}).items() if name in _READ]


def _fields(file: Any, results: _Results) -> dict[int, list[Field]]:
    fields = defaultdict(list)
    for quantity in ("STRESS", "STRAIN"):
        tables: dict[int, _Rows] = defaultdict(list)
        location: Location = "element-node"
        for table in _tables(file, quantity):
            if len(table) and not _element_rows(table.name, stored(table, slice(1))).grids.any():
                location = "element"
            for domain, rows in _domains(table).items():
                tables[domain].append((table.name, rows))
        for domain, parts in tables.items():
            fields[domain].append(Field(quantity, location, partial(results.tensors, parts), COMPONENTS))
    for name, table in file.get("NASTRAN/RESULT/NODAL", {}).items():
        if name in ("DISPLACEMENT", "EIGENVECTOR", "TEMPERATURE"):
            columns = [column for column in table.dtype.names if column not in ("ID", "DOMAIN_ID")][:3]
            for domain, rows in _domains(table).items():
                load = partial(results.nodal, table.name, rows, columns)
                fields[domain].append(Field(name, "node", load, len(columns)))
    return fields


def _first_stresses(file: Any) -> Iterator[ElementRows]:
    for table in _tables(file, "STRESS"):
        for rows in list(_domains(table).values())[:1]:
            yield _element_rows(table.name, stored(table, rows))


def _passed_over(file: Any) -> list[str]:
    groups = file.get("NASTRAN/RESULT/ELEMENTAL", {})
    names = [f"{group}/{name}" for group in groups if "STRESS" in group for name in groups[group]]
    nonlinear = {name for name in names if "NL" in name}
    complex_tables = {
        name for name in names if name.removesuffix("_CPLX").partition("/")[2] in _READ and "CPLX" in name
    }
    if (nonlinear or complex_tables) and not _tables(file, "STRESS"):
        raise only_passed_over(nonlinear, complex_tables)
    return nonlinear_note(nonlinear) + complex_note(complex_tables)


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
