"""ODB2VTK's way of putting Abaqus results in a VTU.

Each element field comes twice: NAME_Centroid, and NAME_IntegrationPoints with the points side by side, padded with
zeros. Tensors are in the material's axes, of which Material_Orientation holds only the first. It is zero
for global axes.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.readers.base import Cells, Content, Field, Values
from fe_fatigue.readers.formats.abaqus.integration_points import abaqus_points
from fe_fatigue.readers.names import width

ORIENTATION = "Material_Orientation"
_POINTS = "_IntegrationPoints"


def interpreted(content: Content, fields: list[Field]) -> list[Field]:
    """The same as `arranged`. It also notes in `content` what the fields show of the file's axes and strains."""
    if any(field.name.endswith((_POINTS, "_Centroid")) and field.location == "element" for field in fields):
        content.shear_strain = "engineering"
    for field in fields:
        if field.name == ORIENTATION and field.location == "element" and content.shear_strain:
            content.local_frames = np.asarray(np.any(np.asarray(field.load()), axis=1))
    return arranged(content, fields)


def arranged(content: Content, fields: list[Field]) -> list[Field]:
    """The fields, with those that hold several integration points side by side marked as such."""
    named = {field.name: field for field in fields}
    stress = named.get("S" + _POINTS)
    result = []
    for field in fields:
        each = _per_point(field, named) if field.name.endswith(_POINTS) and field.location == "element" else 0
        if stress and each and width(field) > each:
            load = partial(_values, content.cells, field, each, stress, _per_point(stress, named))
            names = each if isinstance(field.components, int) else field.components[:each]
            field = replace(field, location="integration-point", load=load, components=names)
        result.append(field)
    return result


def _per_point(field: Field, named: dict[str, Field]) -> int:
    """How many components the field has at each point."""
    if centroid := named.get(field.name.removesuffix(_POINTS) + "_Centroid"):
        return width(centroid)
    return field.components if isinstance(field.components, int) else len(set(field.components))


def _values(cells: Cells, field: Field, columns: int, stress: Field, stress_columns: int) -> list[Values]:
    """The stress tells how many points each element has, as a plastic strain may well be zero at some."""
    data = np.asarray(field.load()).reshape(len(cells), -1, columns)
    stresses = data if field is stress else np.asarray(stress.load()).reshape(len(cells), -1, stress_columns)
    filled = stresses.any(axis=2)
    counts = np.maximum((filled * np.arange(1, filled.shape[1] + 1)).max(axis=1), 1)  # Up to the last that is filled.
    solid = [kind for kind, cell in CELL_TYPES.items() if cell.dimension == 3 and (cells.types == kind).any()]
    parts = []
    for kind, count in np.unique(np.column_stack([cells.types, counts]), axis=0).tolist():
        if kind in (solid or CELL_TYPES):
            rows = np.flatnonzero((cells.types == kind) & (counts == count))
            parts.append(Values(data[rows, :count], cells=rows, points=abaqus_points(CELL_TYPES[kind], count)))
    return parts
