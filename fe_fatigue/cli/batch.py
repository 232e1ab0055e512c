"""Several jobs in one run, and the table of them all."""

import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.cli.common import print_json, print_table, warn
from fe_fatigue.cli.result_summary import NOT_PASSED
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import life_text
from fe_fatigue.core.staging import write_whole
from fe_fatigue.outputs.files.tables import csv_text
from fe_fatigue.outputs.folder import save

_COLUMNS = ("job", "status", "min_life", "life_unit", "node", "feature", "design_life", "warnings", "folder", "message")
# The exit status of each outcome, the worst first.
_EXITS = {"bug": 1, "error": 2, "below-design-life": NOT_PASSED, "not-passed": NOT_PASSED, "done": 0}


def run_all(
    jobs: Sequence[Path], assess: Callable[[Path], Assessment], output: Path, pictures: bool, as_json: bool
) -> int:
    """Returns the worst exit status. A job that fails loses no other, and the table keeps up with the folders."""
    table = output / "jobs.csv"
    rows: list[dict[str, Any]] = [dict.fromkeys(_COLUMNS) | {"job": str(job), "status": "not-run"} for job in jobs]
    if table.exists() and not (table.is_file() and table.read_bytes().startswith(",".join(_COLUMNS[:3]).encode())):
        raise InputError(f"{table} was not written by fe-fatigue, and would be replaced. Choose another folder (-o).")
    for index, (job, name) in enumerate(zip(jobs, _folder_names(jobs), strict=True)):
        print(f"{job} ({index + 1} of {len(jobs)})", file=sys.stderr)
        rows[index] |= _outcome(job, assess, output / name, pictures)
        if not rows[index]["folder"] and (output / name / "summary.json").exists():
            warn([f"{output / name} still holds the results of an earlier run."])
        write_whole(table, csv_text(_COLUMNS, (list(row.values()) for row in rows)).encode(errors="backslashreplace"))
    if as_json:
        print_json(rows)
    else:
        shown = [row | {"min_life": None if row["min_life"] is None else life_text(row["min_life"])} for row in rows]
        print_table(_COLUMNS[:6], (list(row.values())[:6] for row in shown))
        print(f"\nSaved in {output}: jobs.csv, and a folder for each job that ran.")
    return next(code for status, code in _EXITS.items() if any(row["status"] == status for row in rows))


def _outcome(job: Path, assess: Callable[[Path], Assessment], folder: Path, pictures: bool) -> dict[str, Any]:
    try:
        result = assess(job)
        warnings = [*result.warnings, *save(result, folder, pictures)]
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return {"status": "error", "message": str(error)}
    except Exception as error:
        traceback.print_exc()
        return {"status": "bug", "message": f"{type(error).__name__}: {error}"}
    warn(warnings)
    worst, verdict = result.hotspots[0] if result.hotspots else None, result.verdict
    return {
        "status": "below-design-life" if verdict.too_short else "not-passed" if verdict.passed is False else "done",
        "min_life": result.min_life,
        "life_unit": result.life_unit,
        "node": worst and worst.node,
        "feature": worst and worst.feature,
        "design_life": result.design_life,
        "warnings": len(warnings),
        "folder": folder.name,
        "message": " ".join(verdict.reasons) or None,
    }


def _folder_names(jobs: Sequence[Path]) -> list[str]:
    """A job's name; with its folder's where two share a name; and with its place in the list if that is not enough."""
    for names in ([job.stem for job in jobs], [f"{job.absolute().parent.name}-{job.stem}" for job in jobs]):
        if len({name.casefold() for name in names}) == len(jobs):
            return names
    return [f"{number}-{job.stem}" for number, job in enumerate(jobs, 1)]
