"""Parts a table's torsion tests from its axial ones.

A column of shear is headed as its axial twin is, with `shear` in front, or with tau for sigma and gamma for epsilon.
Under its twin's name, it is then read by the same code.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.materials.specimens.headers import recognise
from fe_fatigue.materials.specimens.reading import read_specimens
from fe_fatigue.materials.specimens.specimens import Specimens
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import rows_text

Groups = dict[float | None, Specimens]
_TWINS = {r"(?:engineering[ _]?)?shear|torsion(?:al)?": "", "tau|τ": "sigma", "gamma|γ": "eps"}
_NOISE = 0.02  # Of a test's other load. A channel that was held at zero reads no more.


def read_tests(table: Table, conditions: Mapping[str, float]) -> tuple[Groups, Groups, list[str]]:
    """The axial tests and the torsion tests, each by temperature, and warnings."""
    twins = {column: _twin(column) for column in table.columns if _twin(column) != column}
    shear = {column: twin for column, twin in twins.items() if _load_kind(table, twin)}
    if not shear:
        groups, warnings = read_specimens(table, conditions)
        return groups, {}, warnings
    axial = [column for column in table.columns if column not in shear and _load_kind(table, column)]
    others = [column for column in table.columns if column not in shear and column not in axial]
    pull, twist = _sizes(table, axial), _sizes(table, list(shear.values()))
    pulled, twisted = np.any([pull > _NOISE * twist, twist > _NOISE * pull], axis=1)
    if twisted.all():
        raise InputError(f"{table.path}: every test has shear. Add axial tests, which give the curve.")
    groups, warnings = read_specimens(_part(table, ~twisted, others + axial), conditions)
    if (both := pulled & twisted).any():
        warnings.append(
            f"{table.path}: tests with both axial load and shear are left out: {rows_text(table.rows[both])}."
        )
    if not (twisted & ~pulled).any():
        return groups, {}, warnings
    torsion, more = read_specimens(_part(table, twisted & ~pulled, [*others, *shear.values()]), conditions)
    return groups, torsion, list(dict.fromkeys(warnings + more))


def _twin(column: Column) -> Column:
    name = column.name
    for shear, axial in _TWINS.items():
        name = re.sub(shear, axial, name, flags=re.IGNORECASE)
    return replace(column, name=name)


def _load_kind(table: Table, column: Column) -> str:
    """For a column that gives the size of the load, whether that is a stress or a strain; otherwise nothing."""
    key = (recognise(table, column) or ("",))[0]
    kind = re.search("stress|strain", key)
    return kind[0] if kind and key != kind[0] and not key.endswith("ratio") else ""


def _sizes(table: Table, columns: list[Column]) -> Array:
    """(2, rows): each test's largest stress and strain in these columns, in MPa and plain strain. A blank is 0."""
    sizes = {kind: np.zeros(len(table)) for kind in ("stress", "strain")}
    for column in columns:
        kind, (_, factor) = _load_kind(table, column), recognise(table, column) or ("", None)
        sizes[kind] = np.fmax(sizes[kind], np.abs(table.numbers(column, allow_gaps=True)) * (factor or 1.0))
    return np.array(list(sizes.values()))


def _part(table: Table, rows: Array, columns: list[Column]) -> Table:
    part = table.only(rows)
    part.columns = columns
    return part
