"""Exodus II, as MOOSE, Sierra and the SEACAS tools write it."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.readers.base import Cells, Content, Field, State, Values
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, text
from fe_fatigue.readers.formats.netcdf import CLASSIC, Variable, variables
from fe_fatigue.readers.formats.node_orders import BRICK20, WEDGE15
from fe_fatigue.readers.refusals import MAX_STEPS, check_claim, damaged

# The largest type that fits is taken: any further nodes are bubbles, on the faces or inside.
_TYPES = {
    "TRI": ("triangle6", "triangle"),
    "QUA": ("quad9", "quad8", "quad"),
    "TET": ("tetra10", "tetra"),
    "PYR": ("pyramid13", "pyramid"),
    "WED": ("wedge18", "wedge15", "wedge"),
    "HEX": ("hexahedron27", "hexahedron20", "hexahedron"),
}
_ORDERS = {
    "hexahedron20": BRICK20,
    "hexahedron27": [*BRICK20, 23, 24, 25, 26, 21, 22, 20],
    "wedge15": WEDGE15,
    "wedge18": [*WEDGE15, 15, 16, 17],
}
_UNWRITTEN = 9.969209968386869e36  # netCDF's fill value.


class Exodus(Hdf5Reader):
    name = "exodus"
    description = "Exodus II"
    suffixes = (".e", ".exo", ".ex2", ".exii", ".g", ".gen", ".nc", *SUFFIXES)
    marker = "num_nodes"

    def recognises(self, path: Path, head: bytes) -> bool:
        return head.startswith(CLASSIC) or super().recognises(path, head)

    def read(self, path: Path) -> Content:
        held = variables(path)
        if "coord" not in held and "coordx" not in held:
            raise InputError("it is netCDF, but has no Exodus coordinates. Give the solver's Exodus output.")
        axes = [held[name].read() for name in ("coordx", "coordy", "coordz") if name in held] or held["coord"].read()
        content = Content(np.transpose(axes), shear_strain="tensor")
        content.node_ids = held["node_num_map"].read() if "node_num_map" in held else None
        blocks = _blocks(held, content)
        for number, name in _entities(held, "ns", "node set", "node_ns").items():
            content.node_sets[name] = held[f"node_ns{number}"].read().astype(np.int64) - 1
        times = held["time_whole"].read() if "time_whole" in held else np.empty(0)
        nodal, elemental = _names(held, "name_nod_var"), _names(held, "name_elem_var")
        check_claim(len(times), "steps", np.inf, MAX_STEPS)
        for step, time in enumerate(times.tolist()):
            fields = [
                Field(name, "node", partial(_nodal, held, index, step), _width(held, index), assumed=True)
                for index, name in enumerate(nodal)
            ]
            for index, name in enumerate(elemental):
                fields.append(Field(name, "element", partial(_elemental, held, blocks, index, step)))
            content.states.append(State("", fields, time))
        return content


def _names(held: dict[str, Variable], key: str) -> list[str]:
    return [text(row) for row in held[key].read()] if key in held else []


def _entities(held: dict[str, Variable], kind: str, noun: str, stem: str) -> dict[int, str]:
    """The name of each block or set that is not empty, by its place in the file."""
    names = dict(enumerate(_names(held, f"{kind}_names"), 1))
    ids = dict(enumerate(held[f"{kind}_prop1"].read().tolist(), 1)) if f"{kind}_prop1" in held else {}
    numbers = sorted(int(found[1]) for name in held if (found := re.fullmatch(rf"{stem}(\d+)", name)))
    return {number: names.get(number) or f"{noun} {ids.get(number, number)}" for number in numbers}


def _blocks(held: dict[str, Variable], content: Content) -> dict[int, Array]:
    """Fill in the cells, and return those of each block."""
    blocks, places, rows, kept, total = [], {}, [], 0, 0
    for number, name in _entities(held, "eb", "block", "connect").items():
        block = held[f"connect{number}"]
        kind, count = block.element_type.upper(), block.shape[0]
        if kind.startswith("NFACED"):
            raise InputError(f"the block '{name}' is of polyhedra, which cannot be assessed. Mesh without them.")
        if kind[:3] in _TYPES and "SHELL" not in kind:
            fitting = [each for each in _TYPES[kind[:3]] if len(BY_NAME[each].nodes) <= block.shape[1]]
            if kind[:3] == "WED" and block.shape[1] > 18:  # Its face nodes are not those of the wedge with 18.
                fitting = ["wedge15"]
            order = _ORDERS.get(fitting[0], list(range(len(BY_NAME[fitting[0]].nodes))))
            blocks.append((fitting[0], block.read().astype(np.int64)[:, order] - 1))
            places[number] = content.element_sets[name] = np.arange(kept, kept + count)
            rows.append(np.arange(total, total + count))
            kept += count
        else:
            content.left_out[kind] = content.left_out.get(kind, 0) + count
        total += count
    if blocks:
        numbers = held["elem_num_map"].read() if "elem_num_map" in held else np.arange(1, total + 1)
        content.cells, content.cell_ids = Cells.from_blocks(blocks), numbers[np.concatenate(rows)]
        content.materials = np.repeat(list(places), [len(each) for each in rows])
    return places


def _written(variable: Variable, index: Any) -> Array:
    values = variable.read(index)
    if (values == values.dtype.type(_UNWRITTEN)).any():
        raise damaged("a step was begun but not written")
    return values


def _width(held: dict[str, Variable], index: int) -> int:
    """Exodus has only scalars, but meshio gives a variable columns."""
    variable = held.get(f"vals_nod_var{index + 1}")
    return variable.shape[2] if variable and len(variable.shape) == 3 else 1


def _nodal(held: dict[str, Variable], index: int, step: int) -> Array:
    if "vals_nod_var" in held:  # The older layout.
        return _written(held["vals_nod_var"], (step, index))
    return _written(held[f"vals_nod_var{index + 1}"], step)


def _elemental(held: dict[str, Variable], blocks: dict[int, Array], index: int, step: int) -> list[Values]:
    names = {number: f"vals_elem_var{index + 1}eb{number}" for number in blocks}
    return [Values(_written(held[name], step), cells=blocks[number]) for number, name in names.items() if name in held]
