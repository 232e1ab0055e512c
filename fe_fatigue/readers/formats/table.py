"""Results in a spreadsheet or in delimited text: a row for each node, and a header that names the components."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import unit_named
from fe_fatigue.readers.base import Content, Reader
from fe_fatigue.readers.formats.listing import Heading, Listing, Rows, Sheet, listing, whole_numbers
from fe_fatigue.readers.names import ROLES, may_be_stress, word
from fe_fatigue.tables import Column, Table, read_table
from fe_fatigue.tables.cells import is_number, name_and_unit

_Groups = dict[tuple[tuple[str, ...], str], list[int]]  # The rows of each step and part.
_KEYS = {
    "nodes": r"(node|grid|point)s?(id|label|number|num|no|nr)?|nid|id",
    "elements": r"(element|elem)s?(id|label|number|num|no|nr)?|eid",
    "points": r"int(egration)?(pt|point)|ip",
    "part": r"partinstancename|instance|part",
    "section": r"sectionpoint",
    "step": r"(load|sub|time)?(step|case|frame|increment|set)(name|id|number)?|time",
    **{
        axis: rf"(coord|coordinate|pos|position)?{axis}(location|coord|coordinate)?|points{place}"
        for place, axis in enumerate("xyz")
    },
}
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
# Lines above the header, in the exports of COMSOL and SolidWorks.
_LENGTH_UNIT = re.compile(r"[%\s]*Length unit[\s:,;]+([^\s,;]+)[\s,;]*", re.IGNORECASE)
_STRESS_UNIT = re.compile(r"\s*Units?\s*:[\s,;]*([^\s,;].*?)[\s,;]*", re.IGNORECASE)
_REFERENCE = re.compile(r"\s*Selected reference\s*:[\s,;]*([^\s,;].*?)[\s,;]*", re.IGNORECASE)


class Csv(Reader):
    name = "table"
    description = "Tables of nodal results: CSV, TSV or xlsx"
    suffixes = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".rpt")

    def recognises(self, path: Path, head: bytes) -> bool:
        return path.suffix.lower() in self.suffixes and not head.startswith((b"\x89HDF", b"CDF", b"<", b"    1C"))

    def read(self, path: Path) -> Content:
        table = read_table(path)
        keys, values = _key_and_result_columns(table)
        if len(keys["section"]) and len(set(table.texts(keys["section"][0]))) > 1:
            raise InputError("it lists several section points of shells. Export one at a time.")
        labels = {
            key: whole_numbers(table.numbers(keys[key][0]), key[:-1])
            for key in ("nodes", "elements", "points")
            if keys[key] and np.isfinite(table.numbers(keys[key][0], allow_gaps=True)).any()
        }
        if not labels and not (keys["x"] and keys["y"]):
            raise InputError("it has no column of node numbers. Head that column `node`.")
        headings, data = _results(table, values)
        groups = _rows_by_step_and_part(table, keys)
        sheets: dict[tuple[str, ...], Sheet] = {}
        for (step, part), rows in _in_order(groups, table, keys["step"]):
            own = {key: each[rows] for key, each in labels.items()} or {"nodes": np.arange(1, len(rows) + 1)}
            sheet = sheets.setdefault(step, Sheet(", ".join(step), modal=any(each.startswith("Mode") for each in step)))
            sheet.runs.append(Rows(headings, data[rows], **own, part=part.upper()))
        content = listing(list(sheets.values()))
        content.shear_strain, content.numbered = "unknown", bool(labels)
        content.warnings += table.warnings + _unknown_unit(table, values)
        if keys["x"] and content.node_labels:
            _fill_coordinates(content, table, keys, groups, labels.get("nodes"))
        content.length_units = {column.unit for axis in "xyz" for column in keys[axis][:1] if column.unit}
        content.length_units = content.length_units or {_stated(table, _LENGTH_UNIT)} - {""}
        content.local_frames = _stated(table, _REFERENCE).upper() not in ("", "N/A")
        return content


def _rows_by_step_and_part(table: Table, keys: dict[str, list[Column]]) -> _Groups:
    steps = list(zip(*map(table.texts, keys["step"]), strict=True)) or [()] * len(table)
    parts = table.texts(keys["part"][0]) if keys["part"] else [""] * len(table)
    groups = defaultdict(list)
    for row, step_and_part in enumerate(zip(steps, parts, strict=True)):
        groups[step_and_part].append(row)
    return groups


def _fill_coordinates(
    content: Listing, table: Table, keys: dict[str, list[Column]], groups: _Groups, nodes: Array | None
) -> None:
    """`nodes` has each row's node number. Without it, the rows of each step are the nodes in order."""
    for (_, part), rows in groups.items():
        places, known = content.node_labels[part.upper()]
        at = places[: len(rows)] if nodes is None else places[np.searchsorted(known, nodes[rows])]
        for place, axis in enumerate("xyz"):
            content.points[at, place] = table.numbers(keys[axis][0])[rows] if keys[axis] else 0


def _in_order(groups: _Groups, table: Table, steps: list[Column]) -> list[tuple[Any, list[int]]]:
    """By the step's number or time, where one column gives that; or else as they stand."""
    if len(steps) != 1 or not all(is_number(step[0]) for step, _ in groups):
        return list(groups.items())
    numbers = table.numbers(steps[0])
    return sorted(groups.items(), key=lambda group: numbers[group[1][0]])


def _key_and_result_columns(table: Table) -> tuple[dict[str, list[Column]], list[Column]]:
    """The columns that say where a row belongs, and the others."""
    keys: dict[str, list[Column]] = {key: [] for key in _KEYS}
    values: list[Column] = []
    for column in table.columns:
        plain = re.sub(r"[\W_]", "", column.name).lower()
        key = next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, plain)), None)
        (keys[key] if key else values).append(column)
    radii = [column for column in values if column.name in ("r", "R")]
    if radii and keys["z"] and not keys["x"] and any("phi" in column.name.lower() for column in values):
        keys["x"], keys["y"], keys["z"] = radii, keys["z"], []  # An axisymmetric model, from COMSOL.
    if not any(column.header for column in table.columns):
        keys["nodes"].append(values.pop(0))
    if len(keys["nodes"]) > 1:
        names = " and ".join(f"'{column.name}'" for column in keys["nodes"])
        raise InputError(f"the columns {names} could each hold the node numbers. Remove or rename one.")
    return keys, values


def _results(table: Table, columns: list[Column]) -> tuple[list[Heading], Array]:
    """Columns that are only numbered, as S:0 to S:5, are one field. ParaView's colon means VTK's order."""
    groups: dict[str, list[tuple[Column, Array]]] = defaultdict(list)
    for column in columns:
        name = _name_and_unit(table, column)[0]
        numbered_column = re.fullmatch(r"(.*[:_\[])\d\]?", name)
        try:
            values = _values(table, column)
        except InputError:
            is_result = ROLES.get(word(column.name)) not in (None, "displacement")
            if may_be_stress(column.name) or not column.header or is_result or numbered_column:
                raise
            continue  # Words, such as the material's name.
        if may_be_stress(column.name) and np.isnan(values).all():
            raise InputError(f"its column '{column.name}' is empty. Fill it in; write 0 for a component that is zero.")
        if not column.header:
            name = "stress_"
        elif numbered_column:
            name = numbered_column[1]
        groups[name].append((column, values))
    headings = []
    for name, members in groups.items():
        if len(members) > 1 and name[-1] not in ":_[":
            raise InputError(f"it has {len(members)} columns named '{name}'. Keep one step's, or add a column `step`.")
        whole_name, unit = _name_and_unit(table, members[0][0])
        if len(members) > 1:
            headings.append(Heading(name[:-1], len(members), assumed=name[-1] != ":", unit=unit))
        else:
            headings.append(Heading(whole_name, unit=unit))
    if not headings:
        raise InputError(
            "it has no columns of results. Add the stress components, headed sxx, syy, szz, sxy, syz, sxz."
        )
    data = np.column_stack([values for members in groups.values() for _, values in members])
    last = [*groups.values()][-1][-1][0]
    if np.isnan(data[-1, -1]) and not np.isnan(data[:-1, -1]).any() and not table.texts(last)[-1]:
        raise InputError(f"its last row, {table.rows[-1]}, is unfinished, so it may be truncated. Write it again.")
    return headings, data


def _values(table: Table, column: Column) -> Array:
    """A solver's NaN or infinity leaves its node not assessed, as an empty cell does."""
    try:
        return table.numbers(column, allow_gaps=True)
    except InputError:
        cells = ["" if _NOT_FINITE.fullmatch(cell) else cell for cell in table.texts(column)]
        return table.parse(column, cells, allow_gaps=True)


def _stated(table: Table, line: re.Pattern[str]) -> str:
    """What such a line above the header says, or nothing."""
    return next((found[1] for each in table.preamble if (found := line.fullmatch(each.replace('"', "")))), "")


def _unknown_unit(table: Table, columns: list[Column]) -> list[str]:
    """A line of units above the header may be anybody's remark, so one that is not understood is not refused."""
    stated = _stated(table, _STRESS_UNIT)
    if stated and any(may_be_stress(each.name) and _name_and_unit(table, each)[1] is None for each in columns):
        return [
            f"The line 'Units: {stated}' of {table.path.name} is not a known unit of stress, so `stress_unit` decides. "
            "Check that key, or put the unit in each column's header, as in `sxx [MPa]`."
        ]
    return []


def _name_and_unit(table: Table, column: Column) -> tuple[str, str | None]:
    """COMSOL puts the time after the unit. SolidWorks may give the stress's unit once, above the header."""
    name, unit = column.name, column.unit
    title, at, step = column.header.partition(" @ ")
    if at and "=" in step:
        name, unit = name_and_unit(title)
        name += at + step
    if unit is None and may_be_stress(name):
        unit = unit_named("stress", _stated(table, _STRESS_UNIT))
    return name, unit and (unit_named("stress", unit) or unit)
