"""A table of blocks: each row is a cycle, and how many times it comes.

Each header is read as a part of a cycle (its maximum, amplitude, ratio and so on) and the load that it belongs to.
Every part is a linear equation in the cycle's maximum and minimum. Any two independent parts settle the cycle, and the
others must agree with them.
"""

import re
from collections import defaultdict
from itertools import combinations
from unicodedata import normalize

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import STRESS, unit_named
from fe_fatigue.loading.record import Record
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import decimal_marks

_COUNT = re.compile(
    r"(?:(?:n|no|nr|num|number)(?:of)?|applied|load)?(?:cycles|counts?|repeats|reps|repetitions|occurr?ences|reversals)"
    r"(?:applied|counts?|ni?|(?:per|in)\w+|year|day|hour|flight|block)?|cyclecounts?|ni?|ncycle|number|anzahl|häufigkeit|zyklen|lastwechsel"
    r"|(?:last|schwing)spiel(?:e|zahl)|циклы|числоциклов"
)
_LABEL = re.compile(r"(?i)block|level|step|stufe|name|event|case|id|#")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CUMULATIVE = re.compile(r"cum|exceedance|summenh")
_PARTS = {  # A word that stands beside the quantity's name, then the usual symbols.
    "max": "max|maximum|peak|upper|high|oberspannung|(?:s|σ|sigma|ε|eps|f|p)max",
    "min": "min|minimum|valley|trough|lower|low|unterspannung|(?:s|σ|sigma|ε|eps|f|p)min",
    "from": "from",
    "to": "to",
    "amplitude": "(?:spannungs)?amplitude|ampl?|alt|alternating|амплитуда|(?:s|σ|sigma|ε|eps|f)a(?:mp|lt)?",
    "range": "range|delta|(?:spannungs)?schwingbreite|размах|(?:δ|∆|d|delta)(?:s|σ|sigma|ε|eps|f)",
    "mean": "mean|mittel(?:wert|spannung)|среднее|(?:s|σ|sigma|ε|eps|f)m(?:ean)?",
    "ratio": "r|ratio",
}
_WEIGHTS = {"max": (1, 0), "min": (0, 1), "amplitude": (0.5, -0.5), "range": (1, -1), "mean": (0.5, 0.5)}
_PLAIN_LOADS = ("stress", "strain", "load", "force")  # A column headed only "mean" goes with one of these.
_AGREEMENT = 0.02  # Of a block's largest value: room for rounding.

Parts = dict[str, Column]


def count_column(table: Table) -> Column | None:
    """The column that says how many cycles each row stands for. A table with one is no history."""
    found = [each for each in table.columns if _COUNT.fullmatch("".join(_words(each.name)))]
    if _cycle_columns(table):
        cumulative = [each for each in table.columns if _CUMULATIVE.search(each.name.casefold())]
        if cumulative and not found:
            raise table.column_error(cumulative[0], "is cumulative. Give each block's own cycles, headed `count`.")
        if len(found) > 1 and all(column.name in ("n", "N") for column in found):
            found = [column for column in found if column.name == "n"]  # As in Miner's n/N.
        if len(found) > 1:
            raise table.column_error(found[1], f"and '{found[0].header}' could both be the count. Rename one.")
    return found[0] if found and len(table.columns) > 1 else None


def describes_cycles(table: Table) -> bool:
    """Whether some column is headed as an amplitude, a range, a maximum or the like."""
    return bool(_cycle_columns(table))


def is_counter(values: Array) -> bool:
    """Whether a column numbers the rows, or the cycles of a test as it runs."""
    steps = np.diff(values)
    return len(values) > 2 and bool(((steps >= 0) & (steps <= 1)).all() and steps.any())


def read_blocks(table: Table, count: Column, column: str | int | None) -> Record:
    """`column` chooses where the table describes several loads: by the load's name, or by one of its columns."""
    table.refuse_totals()
    quantity, parts = _chosen(table, column)
    unit, values = _in_one_unit(table, parts)
    warnings = []
    if len(values) == 1 and set(values) <= {"amplitude", "range"}:
        warnings.append(f"{table.path} gives no mean, so the cycles are taken as fully reversed. Add a `mean` column.")
        values["mean"] = np.zeros(len(table))
    high, low = _extremes(table, parts, values)
    counts, notes = _counts(table, count)
    warnings += notes
    real = counts > 0
    if not (real & (high > low)).any():
        raise InputError(f"{table.path} has no block with both a count and a range above 0. Fill them in.")
    used = [count, *(each for columns in _cycle_columns(table).values() for _, each in columns)]
    others = [each for each in table.columns if each not in used and not _LABEL.fullmatch(each.name)]
    if unused := [f"'{each.header or each.number}'" for each in others]:
        warnings.append(f"{table.path}: Columns not used: {', '.join(unused)}.")
    ends, rows = np.column_stack([high, low])[real].ravel(), np.repeat(table.rows[real], 2)
    return Record(ends, str(table.path), quantity, unit, rows, counts[real], table.warnings + warnings)


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", normalize("NFKC", name)).casefold()
    return re.findall(r"(?:[^\W_]|∆)+", re.sub(r"peak\W*(?:to)?\W*peak", "range", spaced))


def _part(name: str) -> tuple[str, str] | None:
    """The part of a cycle that a header names, and of what: "Max. speed" is ("max", "speed")."""
    words = _words(name)
    for part, pattern in _PARTS.items():
        if re.fullmatch(pattern, "".join(words)):
            return part, ""
    for part, pattern in _PARTS.items():
        rest = [word for word in words if not re.fullmatch(pattern, word)]
        if len(rest) < len(words):
            halved = part == "range" and (rest[-1:] == ["2"] or "half" in rest or "semi" in rest)
            named = [word for word in rest if not halved or word not in ("2", "half", "semi")]
            return "amplitude" if halved else part, " ".join(named)
    return None


def _cycle_columns(table: Table) -> dict[str, list[tuple[str, Column]]]:
    """The parts and their columns, by load. A load whose columns give no size of cycle is left out."""
    loads = defaultdict(list)
    for column in table.columns:
        if found := _part(column.name):
            loads[found[1]].append((found[0], column))
    plain = [name for name in loads if name in _PLAIN_LOADS]
    if "" in loads and len(plain) == 1:
        loads[plain[0]] += loads.pop("")
    elif len(loads) == 2 and [part for part, _ in loads.get("", [])] == ["ratio"]:
        ratio = loads.pop("")
        next(iter(loads.values())).extend(ratio)
    return {name: columns for name, columns in loads.items() if _has_size(set(dict(columns)))}


def _has_size(parts: set[str]) -> bool:
    return bool(parts & {"max", "amplitude", "range"}) or parts >= {"from", "to"} or parts >= {"min", "mean"}


def _chosen(table: Table, column: str | int | None) -> tuple[str, Parts]:
    loads = _cycle_columns(table)
    names = list(loads)
    if column is not None:
        typed = " ".join(_words(str(column)))
        names = [typed] if typed in loads else [n for n in loads if table.column(column) in dict(loads[n]).values()]
    if len(names) != 1:
        listed = ", ".join(f"'{columns[0][1].header}'" for columns in loads.values())
        raise InputError(f"{table.path} is a table of blocks. Set `column` to the load that you mean: {listed}.")
    parts: Parts = {}
    for part, each in loads[names[0]]:
        if parts.setdefault(part, each) is not each:
            raise table.column_error(each, f"holds the {part}, and so does '{parts[part].header}'. Remove one.")
    return names[0], parts


def _in_one_unit(table: Table, parts: Parts) -> tuple[str | None, dict[str, Array]]:
    """A column that states no unit shares that of the others."""
    stated = [column for part, column in parts.items() if column.unit and part != "ratio"]
    unit = stated[0].unit if stated else None
    values = {}
    for part, column in parts.items():
        values[part] = table.numbers(column)
        if column in stated and column.unit != unit:
            own, common = unit_named("stress", column.unit), unit_named("stress", unit)
            if not (own and common):
                raise table.column_error(column, f"is not in the unit of '{stated[0].header}'. Give both in one unit.")
            values[part] *= STRESS[own] / STRESS[common]
        if part in ("amplitude", "range") and (negative := values[part] < 0).any():
            raise table.error(int(negative.argmax()), column, f"the {part} cannot be negative. Correct it.")
    return unit, values


def _extremes(table: Table, parts: Parts, values: dict[str, Array]) -> tuple[Array, Array]:
    """The maximum and the minimum of each row's cycle."""
    if "from" in values and "to" in values:
        ends = values["from"], values["to"]
        values = {"max": np.maximum(*ends), "min": np.minimum(*ends)} | values
    rows = len(table)
    left, right = _equations(values, rows)
    extremes = np.full((rows, 2), np.nan)
    for pair in map(list, combinations(range(left.shape[1]), 2)):
        settled = np.isnan(extremes[:, 0]) & (np.abs(np.linalg.det(left[:, pair])) > 1e-9)
        extremes[settled] = np.linalg.solve(left[settled][:, pair], right[settled][:, pair, None])[..., 0]
    high, low = extremes.T
    misfit = np.abs(np.einsum("rek,rk->re", left, extremes) - right).max(axis=1)
    for wrong, fault in (
        (np.isnan(high), "do not settle a cycle. Give its maximum and minimum, or its amplitude and mean"),
        (high < low, "put the maximum below the minimum. Correct them"),
        (misfit > _AGREEMENT * np.abs(extremes).max(axis=1), "describe different cycles. Correct them, or remove one"),
    ):
        if wrong.any():
            names = ", ".join(f"'{column.header}'" for column in parts.values())
            raise InputError(f"{table.path}, row {table.rows[wrong.argmax()]}: the columns {names} {fault}.")
    return high, low


def _equations(values: dict[str, Array], rows: int) -> tuple[Array, Array]:
    """The coefficients (rows, equations, 2) of the maximum and the minimum, and the right sides (rows, equations)."""
    left = [np.tile(_WEIGHTS[part], (rows, 1)) for part in _WEIGHTS if part in values]
    right = [values[part] for part in _WEIGHTS if part in values]
    if "ratio" in values:  # R max - min = 0.
        weights = np.column_stack([values["ratio"], -np.ones(rows)])
        left.append(weights / np.abs(weights).max(axis=1, keepdims=True))
        right.append(np.zeros(rows))
    return np.stack(left, axis=1).astype(float), np.stack(right, axis=1).astype(float)


def _counts(table: Table, column: Column) -> tuple[Array, list[str]]:
    """With a warning where 1,000 or 1.000 is read as a thousand, since no other cell shows the decimal mark."""
    cells, warnings = table.texts(column), []
    grouped = [cell for cell in cells if _GROUPED.fullmatch(cell)]
    if grouped and not decimal_marks(cell for each in table.columns for cell in table.texts(each)):
        cells = [re.sub("[.,]", "", cell) if _GROUPED.fullmatch(cell) else cell for cell in cells]
        warnings.append(
            f"{table.path}: the count '{grouped[0]}' is read as {re.sub('[.,]', '', grouped[0])}. "
            "If it is a fraction, write it with another number of decimals."
        )
    counts, unit = table.parse(column, cells), "".join(_words(column.unit or "1"))
    if unit != "1" and not _COUNT.fullmatch(unit) and not unit.startswith("per"):
        raise table.column_error(column, f"is in '{column.unit}'. Give the number of cycles in one repeat.")
    if (negative := counts < 0).any():
        raise table.error(int(negative.argmax()), column, "a count cannot be negative. Correct it.")
    for index, cell in enumerate(cells):
        if "%" in cell:
            raise table.error(index, column, f"'{cell}' is a share. Give the number of cycles in one repeat.")
    if is_counter(counts) and _words(column.name)[-1] not in ("count", "counts") and np.diff(counts).all():
        raise table.column_error(
            column, "rises by one a row, so it may only number the cycles. If it holds their counts, head it `count`."
        )
    return counts / 2 if "reversals" in (unit, *_words(column.name)) else counts, warnings
