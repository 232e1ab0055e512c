"""What particular programs mean by the arrays that they put in open formats.

VTK, XDMF and CSV files do not say who wrote them, and writers disagree on the order of a tensor's components and on
whether shear strains are doubled. Each program here is known by names that it alone uses.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Content, Field, State, VoigtField
from fe_fatigue.readers.names import role

FORMATS = ("memory", "vtu", "vtk", "pvd", "xdmf", "table")

_PLANE = ("xx", "yy", "xy")
_KRATOS_ORDERS = {3: _PLANE, 4: COMPONENTS[:4], 6: COMPONENTS}
_SFEPY_ORDERS = {3: _PLANE, 6: ("xx", "yy", "zz", "xy", "xz", "yz")}
_KRATOS_NAME = re.compile(r"(CAUCHY|PK2)_STRESS_VECTOR|(GREEN_LAGRANGE|ALMANSI)_STRAIN_VECTOR")
_COMSOL_NAME = re.compile(r"(comp\d+\.)?solid\d*\.|Stress[ _]tensor,")
_COMSOL_STEP = re.compile(r"(.*?)[\s_]*@[\s_]*(.*=.*)")
_COMSOL_POLAR = re.compile(r"(solid\d*\.(?:sGp|s|e)|,[ _])((?:r|phi|z){1,2})(?=$|[ _-]component)", re.IGNORECASE)


def interpret(content: Content) -> Content:
    """The same content, with its writer's conventions made explicit."""
    names = {field.name for state in content.states for field in state.fields}
    if any(map(_KRATOS_NAME.fullmatch, names)):
        _voigt_vectors(content, _KRATOS_ORDERS, _KRATOS_NAME)
    elif {"node_groups", "mat_id"} <= names:
        _voigt_vectors(content, _SFEPY_ORDERS, re.compile(r"cauchy_(stress|strain)"))
    elif "Principal Values of Logarithmic Strain" in names:  # FElupe
        _voigt_vectors(content, {6: COMPONENTS}, re.compile(r"Cauchy Stress|Logarithmic Strain"))
    elif any(map(_COMSOL_NAME.match, names)):
        _comsol(content, names)
    _unpad_plane_tensors(content)
    return content


def _change_fields(content: Content, change: Callable[[Field], Field]) -> None:
    content.states = [replace(state, fields=list(map(change, state.fields))) for state in content.states]


def _voigt_vectors(content: Content, orders: dict[int, tuple[str, ...]], own: re.Pattern[str]) -> None:
    """The writer's `own` arrays have the order that goes with their width, and doubled shear strains."""

    def ordered(field: Field) -> Field:
        if not (isinstance(field.components, int) and field.components in orders and own.fullmatch(field.name)):
            return field
        return VoigtField(field.name, field.location, field.load, orders[field.components], assumed=True)

    _change_fields(content, ordered)


def _comsol(content: Content, names: set[str]) -> None:
    content.shear_strain = "tensor"
    if len(content.states) == 1:
        content.states = _comsol_steps(content.states[0])
    if any("phi" in name.lower() and _COMSOL_POLAR.search(name.partition("@")[0].rstrip(" _")) for name in names):
        _change_fields(content, lambda field: replace(field, name=_COMSOL_POLAR.sub(_cartesian, field.name)))


def _comsol_steps(state: State) -> list[State]:
    """COMSOL puts all its solutions side by side, and ends each name in the time or parameter: `solid.sx @ t=1`."""
    steps: dict[str, list[Field]] = defaultdict(list)
    constant = []
    for field in state.fields:
        if found := _COMSOL_STEP.fullmatch(field.name):
            steps[found[2]].append(replace(field, name=found[1]))
        else:
            constant.append(field)
    states = []
    for label, fields in steps.items():
        time = re.fullmatch(r"t=([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)", label)
        states.append(State(label, fields + constant, float(time[1]) if time else None, modal="lambda=" in label))
    return states or [state]


def _cartesian(found: re.Match[str]) -> str:
    """An axisymmetric model lies in the plane of r and z, which become x and y. The hoop direction becomes z."""
    return found[1] + found[2].lower().replace("z", "y").replace("phi", "z").replace("r", "x")


def _unpad_plane_tensors(content: Content) -> None:
    """dolfinx writes a 2 x 2 tensor as xx, xy, yx, yy and five zeros."""
    points = content.points
    if points.ndim != 2 or points[:, 2:].any():
        return
    padded: dict[str, bool] = {}
    for state in reversed(content.states):
        for field in state.fields:
            if field.components == 9 and role(field) and field.name not in padded:
                values = field.load()
                if isinstance(values, np.ndarray) and values.any():  # An unloaded step shows nothing.
                    padded[field.name] = _is_padded(np.nan_to_num(values))

    def unpadded(field: Field) -> Field:
        if field.components != 9 or not padded.get(field.name):
            return field
        return replace(field, components=("xx", "xy", "yx", "yy"), load=partial(_first_four, field))

    _change_fields(content, unpadded)


def _is_padded(values: Array) -> bool:
    """Read as 3 x 3, the second and fourth columns would be equal. Read as 2 x 2, the second and third are."""
    second, third, fourth = values[:, 1:4].T
    return not values[:, 4:].any() and bool(np.abs(second - third).sum() < np.abs(second - fourth).sum())


def _first_four(field: Field) -> Array:
    return np.asarray(field.load())[:, :4]
