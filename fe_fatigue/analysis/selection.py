"""How a job chooses nodes: by a set, a box, a sphere or a cylinder."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.core.settings import Spec
from fe_fatigue.model.solution import Solution

_SELECTORS = ("node_set", "element_set", "box", "sphere", "cylinder")
_ROUNDING = 2e-5  # Of the coordinates, which solvers print to six figures.


def _point(value: Any) -> Any:
    if isinstance(value, str):
        return [float(name == choose("axis", value, "xyz")) for name in "xyz"]
    value = value.tolist() if hasattr(value, "tolist") else value
    return [*value, 0.0] if isinstance(value, list | tuple) and len(value) == 2 else value


Point = Annotated[list[float], Field(min_length=3, max_length=3), BeforeValidator(_point)]


class Sphere(Spec):
    _table: ClassVar[str] = "sphere"
    center: Point
    radius: float = Field(gt=0)


class Cylinder(Spec):
    """Endless, or of a `length` that is centred on `center`."""

    _table: ClassVar[str] = "cylinder"
    center: Point
    axis: Point
    radius: float = Field(gt=0)
    length: float | None = Field(default=None, gt=0)


class Selection(Spec):
    """Nodes chosen by one of a set, a box (two opposite corners), a sphere or a cylinder, in the model's units."""

    name: str | None = Field(default=None, min_length=1)
    node_set: str | None = None
    element_set: str | None = None
    box: Annotated[list[Point], Field(min_length=2, max_length=2)] | None = None
    sphere: Sphere | None = None
    cylinder: Cylinder | None = None

    def _plain(self, key: str, value: Any) -> Any:
        value = super()._plain(key, value)
        if key == "box" and isinstance(value, list) and not all(hasattr(corner, "__len__") for corner in value):
            raise InputError(f"{self._table}: `box` is two opposite corners, [[x, y, z], [x, y, z]].")
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        which = f"'{self.name}'" if self.name else "each"
        if sum(getattr(self, key) is not None for key in _SELECTORS) != 1:
            raise InputError(f"{which} needs exactly one of {', '.join(f'`{key}`' for key in _SELECTORS)}.")
        if self.cylinder and not any(self.cylinder.axis):
            raise InputError(f"The `axis` of {which} needs a length. Give a direction, such as [0, 0, 1].")
        return self


def how_to_place(model: Solution) -> str:
    """The remedy for a selection that holds no node."""
    return (
        f"Check its set, or its place and size in {model.units.length}; "
        "`fe-fatigue inspect` lists the sets and the model's extent."
    )


def chosen_nodes(selection: Selection, model: Solution) -> Array:
    """A mask of the model's nodes."""
    if selection.node_set is not None:
        mask = np.zeros(len(model.node_ids), bool)
        mask[model.node_sets[choose("node set", selection.node_set, model.node_sets)]] = True
        return mask
    if selection.element_set is not None:
        return model.mesh.touched_by(chosen_cells(selection, model))
    points = np.asfortranarray(model.points) / model.units.factor("length")  # By columns, it is much quicker.
    slack = _ROUNDING * np.abs(points).max(axis=1)
    if selection.box:
        beyond = np.maximum(np.min(selection.box, axis=0) - points, points - np.max(selection.box, axis=0))
        return beyond.max(axis=1) <= slack
    if selection.sphere:
        return np.linalg.norm(points - selection.sphere.center, axis=1) <= selection.sphere.radius + slack
    assert selection.cylinder
    offset = points - selection.cylinder.center
    axis = np.array(selection.cylinder.axis) / np.linalg.norm(selection.cylinder.axis)
    inside = np.linalg.norm(np.cross(offset, axis), axis=1) <= selection.cylinder.radius + slack
    return inside & (np.abs(offset @ axis) <= (selection.cylinder.length or np.inf) / 2 + slack)


def chosen_cells(selection: Selection, model: Solution) -> Array:
    """A mask of the model's cells: those of the element set, or else those whose nodes are all chosen."""
    mesh = model.mesh
    mask = np.zeros(len(mesh.cell_types), bool)
    if selection.element_set is not None:
        mask[model.element_sets[choose("element set", selection.element_set, model.element_sets)]] = True
    elif len(mask):
        mask = np.logical_and.reduceat(chosen_nodes(selection, model)[mesh.connectivity], mesh.offsets[:-1])
    return mask
