"""Fitting a material to tests of notched specimens."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.api.printing import Printable
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.parallel import Progress, Workers
from fe_fatigue.core.staging import write_all
from fe_fatigue.jobs.calibration import procedure
from fe_fatigue.jobs.calibration.notched_tests import listed_tests, tabled_tests
from fe_fatigue.jobs.calibration.unknowns import subjects
from fe_fatigue.jobs.overrides import Overrides, as_settings
from fe_fatigue.materials import is_file_name
from fe_fatigue.outputs.files.material_file import calibrated_material
from fe_fatigue.outputs.sheets.calibration_sheet import calibration_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet
from fe_fatigue.tables import read_table, table_of

File = str | PathLike[str]


@dataclass
class Calibration(Printable):
    """The keys of `fe-fatigue calibrate --json`. `levels` and `tests` hold dicts, ready for a data frame."""

    method: str
    criterion: str
    length_unit: str
    life_unit: str
    critical_distance: float | None
    coefficient: float | None
    exponent: float | None
    constants: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    sd: float | None
    within_2: int
    within_3: int
    levels: list[dict[str, Any]]
    tests: list[dict[str, Any]]
    warnings: list[str]

    def save(self, path: File) -> list[str]:
        """Write the jobs' material with the fitted constants. It replaces only a file that a fit wrote and nobody
        edited. Returns warnings about what in the jobs would hide the fit from `run`."""
        write_all({Path(path): material_of(self, Path(path))})
        return overrides_of(self)

    def plot(self, path: File) -> None:
        """Draw predicted against tested life, as PNG, SVG or PDF."""
        write_all({Path(path): picture_of(self, Path(path))})

    def _sheet(self) -> Sheet:
        return calibration_sheet(self._calibrated.account)

    def _keep(self, calibrated: procedure.Calibrated, source: str) -> None:
        self._calibrated, self._source = calibrated, source


def material_of(found: Calibration, path: Path) -> bytes:
    """What to write to `path`, if it may be written."""
    if found._calibrated.material is None:
        raise InputError(f"{procedure.DIFFERENT}, so there is no one material to write. Make them agree.")
    return calibrated_material(path, found._calibrated.material, found._source, found.method, list(found.constants))


def overrides_of(found: Calibration) -> list[str]:
    return found._calibrated.overrides


def picture_of(found: Calibration, path: Path) -> bytes:
    from fe_fatigue.outputs.pictures.calibration_figure import picture

    return picture(path, found._calibrated.account)


def calibrate(
    job: File | Iterable[File] | None = None,
    lives: float | Iterable[float] | None = None,
    scales: float | Iterable[float] | None = None,
    *,
    tests: File | Mapping[str, Iterable[Any]] | None = None,
    fit: str | Iterable[str] | None = None,
    feature: str | None = None,
    material: File | None = None,
    settings: Overrides | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Calibration:
    """Fit the critical distance, or other constants, to tests of the notched specimens that the jobs model.

    Give a job and its `lives`, with a factor on the load for each in `scales`; or `tests`, a table with the columns
    job, scale, ratio, cycles and runout, as a file, a dict or a DataFrame. `fit` names what to fit: "distance" (the
    default), "distance-exponent", "curve", a constant of the criterion such as "gamma", or "none". `feature` is the one
    whose life was tested, and `material` a name or a file in place of the jobs'. Other keywords are as in `run`.
    """
    jobs = [Path(each) for each in ([job] if isinstance(job, str | PathLike) else job or ())]
    if tests is None:
        rows, notes = listed_tests(jobs, _numbers(lives), _numbers(scales)), list[str]()
    elif jobs or lives is not None or scales is not None:
        raise InputError("--tests names the jobs, scales and lives itself. Leave out the others.")
    else:
        rows, notes = tabled_tests(read_table(tests) if isinstance(tests, str | PathLike) else table_of(tests))
    given = as_settings(settings)
    if material is not None:  # A job would look for a file in its own folder.
        given["material.name"] = str(Path(material).absolute() if is_file_name(str(material)) else material)
    chosen, workers = subjects("distance" if fit is None else fit), Workers(threads, client, progress)
    calibrated = procedure.calibrate(rows, chosen, feature, given, workers, offer_law=tests is None and fit is None)
    calibrated.account["warnings"][:0] = notes
    found = Calibration(**calibrated.account)
    names = [Path(tests)] if isinstance(tests, str | PathLike) else [row.level.job for row in rows]
    found._keep(calibrated, ", ".join(dict.fromkeys(each.name for each in names)))
    return found


def _numbers(given: Any) -> list[float]:
    if given is None:
        return []
    try:
        values = np.ravel(list(given) if isinstance(given, Iterator) else given)
        return [float(each) for each in values]
    except (TypeError, ValueError):
        raise InputError(f"`lives` and `scales` take numbers, such as [21000, 34000], not {given!r}.") from None
