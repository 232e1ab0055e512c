"""MED 3 and 4, as Code_Aster and Salome write it. Every array is stored one column after another."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME, CellType
from fe_fatigue.readers.base import Cells, Content, Field, Location, State, Values
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, opened, stored, text
from fe_fatigue.readers.names import may_be_stress
from fe_fatigue.readers.refusals import damaged

_TYPES = {
    "TR3": "triangle",
    "TR6": "triangle6",
    "QU4": "quad",
    "QU8": "quad8",
    "QU9": "quad9",
    "TE4": "tetra",
    "T10": "tetra10",
    "PY5": "pyramid",
    "P13": "pyramid13",
    "PE6": "wedge",
    "P15": "wedge15",
    "P18": "wedge18",
    "HE8": "hexahedron",
    "H20": "hexahedron20",
    "H27": "hexahedron27",
}
_OTHERS = {"PO1": "point", "SE2": "beam or line", "SE3": "beam or line", "SE4": "beam or line"}
# MED's solids are mirror images of VTK's, which assembly puts right. Only the face nodes of this one differ besides.
_ORDERS = {"H27": [*range(20), 24, 22, 21, 23, 20, 25, 26]}
_WHOLE = "MED_NO_PROFILE_INTERNAL"


class Med(Hdf5Reader):
    name = "med"
    description = "Code_Aster and Salome MED"
    suffixes = (".rmed", ".med", *SUFFIXES)
    marker = "ENS_MAA"

    def read(self, path: Path) -> Content:
        with opened(path) as file:
            if file["INFOS_GENERALES"].attrs["MAJ"] < 3:
                raise InputError("it is MED 2, which is not read. Convert it with medimport.")
            name = _mesh_name(file)
            content, blocks = _mesh(file, name)
            states: dict[tuple[int, int], State] = {}
            for title, group in file.get("CHA", {}).items():
                for step in group.values() if text(group.attrs["MAI"]) == name else ():
                    number, order = int(step.attrs["NDT"]), int(step.attrs["NOR"])
                    label, modal = f"order {number}" * (number >= 0), title.lower().startswith("mode")
                    state = states.get((number, order), State(label, [], float(step.attrs["PDT"]), modal))
                    fields = [*state.fields, *_fields(_Results(path, blocks, len(content.points)), title, step)]
                    states[number, order] = State(label, fields, state.time, modal or state.modal)
        content.states = [states[key] for key in sorted(states)]
        return content


def _mesh_name(file: Any) -> str:
    loaded = {text(group.attrs["MAI"]) for name, group in file.get("CHA", {}).items() if may_be_stress(name)}
    if len(names := sorted(loaded or file["ENS_MAA"])) != 1:
        raise InputError(f"it holds {len(names)} meshes ({', '.join(names)}). Write each model to a file of its own.")
    return names[0]


def _mesh(file: Any, name: str) -> tuple[Content, dict[str, range]]:
    mesh = file["ENS_MAA"][name]
    if len(mesh) != 1:
        raise InputError("its mesh changes between steps. All steps must share one: solve without remeshing.")
    (step,) = mesh.values()
    content = Content(stored(step["NOE/COO"]).reshape(int(mesh.attrs["ESP"]), -1).T, shear_strain="tensor")
    content.node_ids = stored(step["NOE/NUM"]) if "NUM" in step["NOE"] else None
    blocks, ranges, numbers, families, start = [], {}, [], [], 0
    for kind, group in step.get("MAI", {}).items():
        if kind in _OTHERS:
            count = int(group["NOD"].attrs["NBR"])
            content.left_out[_OTHERS[kind]] = content.left_out.get(_OTHERS[kind], 0) + count
            continue
        if kind not in _TYPES:
            raise InputError(f"it has elements of the MED type {kind}, which cannot be assessed. Mesh without them.")
        nodes = stored(group["NOD"]).reshape(len(BY_NAME[_TYPES[kind]].nodes), -1).T - 1
        blocks.append((_TYPES[kind], nodes[:, _ORDERS.get(kind, slice(None))]))
        ranges[kind], start = range(start, start + len(nodes)), start + len(nodes)
        numbers.append(stored(group["NUM"]) if "NUM" in group else np.array(ranges[kind]) + 1)
        families.append(stored(group["FAM"]) if "FAM" in group else np.zeros(len(nodes), int))
    if blocks:
        content.cells, content.cell_ids = Cells.from_blocks(blocks), np.concatenate(numbers)
        content.element_sets = _sets(file.get(f"FAS/{name}/ELEME", {}), np.concatenate(families))
    if "FAM" in step["NOE"]:
        content.node_sets = _sets(file.get(f"FAS/{name}/NOEUD", {}), stored(step["NOE/FAM"]))
    return content, ranges


def _sets(families: Any, members: Array) -> dict[str, Array]:
    """Each item is in one family, and a family lists the groups that it is part of."""
    groups = defaultdict(list)
    for family in families.values():
        for name in stored(family["GRO/NOM"]) if "GRO" in family else ():
            groups[text(name)].append(int(family.attrs["NUM"]))
    return {name: np.flatnonzero(np.isin(members, numbers)) for name, numbers in groups.items()}


@dataclass(frozen=True)
class _Results:
    path: Path
    blocks: dict[str, range]
    node_count: int

    def load(self, supports: list[str], width: int, columns: list[int] | slice, location: Location) -> list[Values]:
        with opened(self.path) as file:
            parts = [part for support in supports for part in file[support].values()]
            return [self._part(part, width, columns, location) for part in parts]

    def _part(self, part: Any, width: int, columns: list[int] | slice, location: Location) -> Values:
        support, profile = part.name.split("/")[-2:]
        kind, count = support.partition(".")[2], int(part.attrs.get("NGA", 1))
        data = stored(part["CO"]).reshape(width, -1, count)[columns].transpose(1, 2, 0)
        members = self.blocks[kind] if kind else range(self.node_count)
        places = np.arange(len(members)) if profile == _WHOLE else stored(part.file[f"PROFILS/{profile}/PFL"]) - 1
        if len(places) and not 0 <= places.min() <= places.max() < len(members):
            raise damaged(f"the profile {profile} lists items that the mesh lacks")
        if not kind:
            return Values(data[:, 0], nodes=None if profile == _WHOLE else places)
        if location == "element-node":
            return Values(data[:, _ORDERS.get(kind, slice(None))], cells=members.start + places)
        points = _gauss(part.file["GAUSS"][text(part.attrs["GAU"])], BY_NAME[_TYPES[kind]]) if count > 1 else None
        return Values(data, cells=members.start + places, points=points)


def _fields(results: _Results, title: str, step: Any) -> list[Field]:
    width, packed = int(step.parent.attrs["NCO"]), bytes(step.parent.attrs.get("NOM", b""))
    names = [text(packed[start : start + 16]) for start in range(0, min(16 * width, len(packed)), 16)]
    # A model with beams has their forces among the components of its stress.
    kept = [place for place, name in enumerate(names) if name[:2] in ("SI", "EP") and len(name) == 4]
    places: dict[Location, list[Any]] = defaultdict(list)
    for name, support in step.items():
        if name == "NOE":
            places["node"].append(support)
        elif name.partition(".")[2] in results.blocks:
            places["element-node" if name.startswith("NOE") else "element"].append(support)
    if any(part.attrs.get("NGA", 1) > 1 for support in places.get("element", ()) for part in support.values()):
        places["integration-point"] = places.pop("element")
    fields = []
    for location, supports in places.items():
        load = partial(results.load, [support.name for support in supports], width, location=location)
        if "TEMP" in names:
            fields.append(Field(title if width == 1 else "TEMP", location, partial(load, [names.index("TEMP")])))
        elif len(kept) >= 3:
            fields.append(Field(title, location, partial(load, kept), [names[place] for place in kept]))
        else:
            named = len(names) == width and all(names)
            fields.append(
                Field(title, location, partial(load, slice(None)), names if named else width, assumed=not named)
            )
    return fields


def _gauss(rule: Any, cell: CellType) -> Array:
    """The integration points, carried from the file's reference cell to ours."""
    dimension = int(rule.attrs["DIM"])
    corners, points = (stored(rule[name]).reshape(dimension, -1).T for name in ("COO", "GAU"))
    corners, points = (np.column_stack([each, np.ones(len(each))]) for each in (corners[: cell.corners], points))
    mapping = np.linalg.lstsq(corners, cell.nodes[: cell.corners], rcond=None)[0]
    if not np.allclose(corners @ mapping, cell.nodes[: cell.corners], atol=1e-6):
        raise InputError(f"{rule.name} is not a {cell.name}. Export nodal stress (SIGM_NOEU or SIGM_ELNO).")
    return points @ mapping
