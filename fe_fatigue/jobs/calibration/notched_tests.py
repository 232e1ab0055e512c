"""Notched tests, from a table or from lists. Each names the job that models its specimen."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.materials.specimens.headers import recognise
from fe_fatigue.materials.specimens.reading import read_lives
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.file_names import find_file

_COLUMNS = "`job` and `cycles`, and may have `scale`, `ratio` and `runout`"


class Level(NamedTuple):
    """What tests have in common when they have one predicted life."""

    job: Path
    ratio: float | None  # None for the job's own loading.
    scale: float


class NotchedTest(NamedTuple):
    level: Level
    life: float
    runout: bool = False


def listed_tests(jobs: Sequence[Path], lives: Sequence[float], scales: Sequence[float]) -> list[NotchedTest]:
    """One job and one scale may serve for all the lives."""
    if not jobs or not lives:
        raise InputError("Give a job and its tests' --lives, or a table of tests with --tests.")
    for name, values in (("jobs", jobs), ("--scales", scales)):
        if len(values) not in (0, 1, len(lives)):
            raise InputError(
                f"There are {len(lives)} --lives but {len(values)} {name}. Give one, or one for each life."
            )
    if not all(0 < value < math.inf for value in (*lives, *scales)):
        raise InputError("--lives and --scales take positive numbers, such as --lives 21000 34000.")
    scales = scales or [1.0]
    return [
        NotchedTest(Level(jobs[index % len(jobs)], None, scales[index % len(scales)]), life)
        for index, life in enumerate(lives)
    ]


def tabled_tests(table: Table) -> tuple[list[NotchedTest], list[str]]:
    """The tests, and warnings. Lives and run-outs are read as `fit` reads them."""
    table.refuse_totals()
    job, scale, ratio = (_column(table, key) for key in ("job", "scale", "ratio"))
    if job is None:
        raise InputError(f"{table.path}: has no column `job`. A table of notched tests needs {_COLUMNS}.")
    life, runout, warnings = read_lives(table, [each for each in (job, scale, ratio) if each])
    scales = np.ones(len(table)) if scale is None else _scales(table, scale)
    ratios = np.full(len(table), np.nan) if ratio is None else table.numbers(ratio, allow_gaps=True)
    tests = []
    for index, name in enumerate(table.texts(job)):
        path = find_file(name, table.path.parent, f"{table.path}, row {table.rows[index]}, `job`")
        if ratio and ratios[index] == 1:
            raise table.error(index, ratio, "1 is a steady load. Give the minimum load over the maximum.")
        level = Level(path, None if np.isnan(ratios[index]) else float(ratios[index]), float(scales[index]))
        tests.append(NotchedTest(level, float(life[index]), bool(runout[index])))
    if scale is None:
        warnings.append(f"{table.path}: has no column `scale`, so every test is taken at its job's own load.")
    if np.isnan(ratios).any() and not np.isnan(ratios).all():
        warnings.append(f"{table.path}: some tests have no `ratio`, and are taken at their jobs' own loading.")
    return tests, warnings


def _column(table: Table, key: str) -> Column | None:
    def holds(column: Column) -> bool:
        meaning = (recognise(table, column) or ("",))[0].replace("stress_ratio", "ratio")
        return key in (meaning, column.name.casefold().removesuffix("s"))

    found = [column for column in table.columns if holds(column)]
    if len(found) > 1:
        raise table.column_error(found[1], f"holds `{key}`, and so does '{found[0].header}'. Remove one of them.")
    return found[0] if found else None


def _scales(table: Table, column: Column) -> Array:
    if column.unit not in (None, "1", "%"):
        raise table.column_error(column, "a scale has no unit. Give each test's maximum load over its job's.")
    scales = table.numbers(column) * (0.01 if column.unit == "%" else 1.0)
    if (scales <= 0).any():
        raise table.error(int(scales.argmin()), column, "a scale must be positive. Correct it.")
    return scales
