"""Arrays of whole numbers that are not results: node and element numbers, materials and sets."""

import re

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.base import Content, Field

_NODE_IDS = re.compile(r"(original|global|ansys|kratos)?node(ids?|num|numbers?|labels?)")
_CELL_IDS = re.compile(r"(original|global|ansys|kratos)?elem(ent)?(ids?|num|numbers?|labels?)")
_MATERIALS = re.compile(r"(ansys)?mat(erial)?(ids?|type)?")
_GROUPS = re.compile(
    r"(part|body|block|region|object|elementblock|property|properties|cellentity)(ids?)?|gmshphysical|celltags"
)
_MAX_GROUPS = 1000


def is_label(name: str) -> bool:
    """Whether an array of this name numbers or groups the nodes or cells."""
    return any(pattern.fullmatch(_plain(name)) for pattern in (_NODE_IDS, _CELL_IDS, _MATERIALS, _GROUPS))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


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
    names = _meshio_set_names(name)
    if low >= -1 and high == len(names) - 1 and (high or low):
        sets |= {each: np.flatnonzero(values == number) for number, each in enumerate(names)}
    return sets


def _meshio_set_names(name: str) -> list[str]:
    """A and B, from A-B. For sets of nodes, meshio 5.3 joins the names with A-B in place of the hyphen: AA-BB."""
    candidates = (name[name.find("-") // 2 : end] for end in range(len(name)))
    return next((key for key in candidates if key.join(key.split("-")) == name), name).split("-")
