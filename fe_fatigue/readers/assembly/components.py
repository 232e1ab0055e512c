"""From stored components to xx, yy, zz, xy, yz, xz with tensor shears.

The order of a field's components comes from the first of these that gives one:

1. the names in the file;
2. the job's `tensor_order`;
3. the names that the reader assumes for that format or writer;
4. VTK's order for 4, 6 or 9 columns, unless the reader says that its format has no such rule.
"""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Authority
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Field, VoigtField
from fe_fatigue.readers.names import component, width, word

_Order = tuple[str | None, ...]
_FULL = ("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
_VTK = {4: COMPONENTS[:4], 6: COMPONENTS, 9: _FULL}
_ABAQUS = ("e", "le", "ee", "pe", "ce", "the")
_ANSYS = ("epel", "eppl", "epcr", "epth", "epto", "eptt")


class Layout:
    """Where each of a tensor's components is stored."""

    def __init__(self, field: Field, given: tuple[str, ...] | None, dimension: int) -> None:
        """`given` is the job's `tensor_order`, and `dimension` is that of the cells."""
        names = _component_names(field)
        _check_given_order(field, names, given)
        self.order, self.source = _order_and_source(field, names, given)
        _check_order(field, self.order)
        self._name, self._by_convention = field.name, not (given or names)
        # For each component, its columns: none, one, or two where both xy and yx are stored.
        self._columns = [
            [column for column, name in enumerate(self.order) if name in (each, each[::-1])] for each in COMPONENTS
        ]
        self.missing = [each for each, columns in zip(COMPONENTS, self._columns, strict=True) if not columns]
        if self.missing and (dimension == 3 or self.missing not in (["yz", "xz"], ["zz", "yz", "xz"])):
            raise InputError(f"'{field.name}' lacks {', '.join(self.missing)}. Export every component of the tensor.")

    @property
    def distinct(self) -> tuple[str, ...]:
        """The components that are stored, in their order, each once and under its usual name."""
        present = [(columns[0], name) for name, columns in zip(COMPONENTS, self._columns, strict=True) if columns]
        return tuple(name for _, name in sorted(present))

    def tensors(self, data: Array, engineering: bool = False) -> Array:
        """(..., 6) from the stored columns. `engineering` says that the shears are stored doubled."""
        data = np.asarray(data, float)
        if self._by_convention and len(self.order) == 4:
            self._refuse_matrix(data)
        if self.order == COMPONENTS and not engineering:
            return data
        tensors = np.zeros((*data.shape[:-1], 6))
        for place, columns in enumerate(self._columns):
            if len(columns) == 2:
                self._refuse_asymmetry(data, *columns)
            is_doubled = engineering and place > 2
            for column in columns:
                tensors[..., place] += data[..., column] / (len(columns) * (2 if is_doubled else 1))
        return tensors

    def _refuse_matrix(self, data: Array) -> None:
        second, third, last = (np.nan_to_num(data[..., column]) for column in (1, 2, 3))
        if second.any() and last.any() and np.allclose(second, third, rtol=1e-9, atol=0):
            raise InputError(
                f"the second and third of the 4 components of '{self._name}' are equal, so it may be a 2 x 2 matrix. "
                'Set `tensor_order` to "xx,xy,yx,yy" if it is, or else to "xx,yy,zz,xy".'
            )

    def _refuse_asymmetry(self, data: Array, first: int, second: int) -> None:
        gap = np.abs(data[..., first] - data[..., second])
        gap = gap.max(initial=0, where=np.isfinite(gap))
        if gap and gap > 0.01 * np.abs(data).max(initial=0, where=np.isfinite(data)):
            raise InputError(
                f"'{self._name}' is not symmetric when read as {','.join(map(str, self.order))}. "
                "Export the Cauchy stress, or correct `tensor_order`."
            )


def _component_names(field: Field) -> _Order:
    """The axes of each column, with None for one that is no component. Empty if the field names none."""
    names = () if isinstance(field.components, int) else tuple(map(component, field.components))
    return names if any(names) else ()


def _order_and_source(field: Field, names: _Order, given: tuple[str, ...] | None) -> tuple[_Order, Authority]:
    count = width(field)
    if names and not field.assumed:
        return names, "names"
    if count == 9:  # A symmetric matrix reads the same by rows as by columns.
        return given or names or _FULL, "names"
    if given:
        return given, "user"
    if names:
        return names, "writer"
    return () if field.assumed else _VTK.get(count, ()), "writer" if field.rival else "default"


def _check_given_order(field: Field, names: _Order, given: tuple[str, ...] | None) -> None:
    count = width(field)
    if given and len(given) != count and (field.assumed or not names):
        raise InputError(f"'{field.name}' has {count} components, but `tensor_order` names {len(given)}. Correct it.")
    if given and names and not field.assumed and _unordered(given) != _unordered(names):
        raise InputError(
            f"the file gives the components of '{field.name}' as {','.join(name or '?' for name in names)}, "
            "which `tensor_order` contradicts. Remove `tensor_order`."
        )


def _check_order(field: Field, order: _Order) -> None:
    count = width(field)
    if not order and count in _VTK:
        raise InputError(
            f"the file does not name the {count} components of '{field.name}'. Name them there, or give their "
            'order with `tensor_order`, such as "xx,yy,zz,xy,yz,xz".'
        )
    if not order:
        raise InputError(
            f"'{field.name}' has {count} unnamed component{'s' * (count != 1)}, and a tensor has 4, 6 or 9. "
            'Name another field or, for a plane model, say what they are with `tensor_order`, such as "xx,yy,xy".'
        )
    if twice := [name for name in order if name and order.count(name) > 1]:
        raise InputError(f"'{field.name}' has the component {twice[0]} twice. Export each once.")


def _unordered(names: _Order) -> list[list[str]]:
    return [sorted(name) for name in names if name]


def is_engineering(field: Field, stated: str | None, given: str | None) -> bool:
    """Whether a strain's shears are doubled. `stated` is the format's rule, and `given` the user's."""
    if given and stated in ("tensor", "engineering") and given != stated:
        raise InputError(f"this format stores {stated} shear strain, not {given}. Remove `shear_strain`.")
    if given or stated in ("tensor", "engineering"):
        return "engineering" in (given, stated)
    if isinstance(field, VoigtField):
        return True
    name = word(field.name)
    names = () if isinstance(field.components, int) or field.assumed else field.components
    numbered = bool(names) and all(each[-1:].isdigit() for each in names)  # Abaqus has E11, and CalculiX has EXX.
    if width(field) == 9:
        return False
    if name in _ANSYS or (name in _ABAQUS and numbered):
        return True
    if stated is None and name not in _ABAQUS:
        return False
    raise InputError(
        f"the file does not say whether the shears of '{field.name}' are doubled. Set `shear_strain` to "
        '"engineering" (Abaqus, Ansys, Nastran) or "tensor" (CalculiX, Code_Aster).'
    )
