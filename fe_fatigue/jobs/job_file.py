"""A job file, read and checked. It holds settings alone, and never runs code."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.exclusions import Exclusion
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.features import Feature
from fe_fatigue.analysis.regions import Region
from fe_fatigue.core.errors import InputError, choose, unknown
from fe_fatigue.core.settings import lower_keys
from fe_fatigue.jobs.overrides import LISTS
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.materials import MaterialData, material_of
from fe_fatigue.notch.notch_settings import Notch
from fe_fatigue.readers.options import Options
from fe_fatigue.tables import read_toml
from fe_fatigue.tables.file_names import find_file

FORMAT = 1
_TABLES = ("model", "material", "loading", "fatigue", "notch")
# Setting one of these drops the other.
_RIVALS: dict[tuple[str, ...], str] = {("material", "name"): "file", ("material", "file"): "name"}


@dataclass(frozen=True)
class Job:
    file: Path | list[Path]
    options: dict[str, Any]  # The keywords of `read`.
    drawing: dict[str, Any]  # How to draw a sector as the whole.
    material: MaterialData
    loading: Loading
    fatigue: Fatigue
    notch: Notch
    features: list[Feature]
    exclusions: list[Exclusion]
    regions: list[Region]


def read_job(path: Path, settings: Mapping[str, Any]) -> Job:
    return make_job(read_toml(path), path.parent, settings)


def make_job(tables: Mapping[str, Any], folder: Path, settings: Mapping[str, Any]) -> Job:
    """`settings` maps "table.key" to a value that replaces the job's. Paths are relative to `folder`."""
    top = _lowered(deepcopy(tables), "the job")
    _check_format(top.pop("format", FORMAT))
    for key, value in settings.items():
        _set(top, key, value)
    _check_tables(top)
    model, material, loading, fatigue, notch = (top.get(name, {}) for name in _TABLES)
    drawing = _drawing(model)
    source = model.pop("file", None)
    if "results" in model:
        model["results"] = _files(model["results"], folder, "[model] `results`")
    for key in model:
        choose("[model] key", key, ["file", *(each.name for each in fields(Options)), "sectors", "axis"])
    units = Options.checked(**model).units
    if source is None:
        raise InputError("[model]: `file` is missing. Name the solver's result file.")
    _find_histories(loading, folder)
    return Job(
        material=material_of(material, folder, units),
        loading=Loading(**loading),
        fatigue=Fatigue(**fatigue),
        notch=Notch(**notch),
        features=[Feature(**each) for each in _tables(top, "features")],
        exclusions=[Exclusion(**each) for each in _tables(top, "exclude")],
        regions=[Region(**each).with_material(folder, units) for each in _tables(top, "regions")],
        file=_files(source, folder, "[model] `file`"),
        options=model,
        drawing=drawing,
    )


def _check_format(version: Any) -> None:
    if version != FORMAT or isinstance(version, bool):
        newer = isinstance(version, int) and version > FORMAT
        remedy = "It is newer: upgrade fe-fatigue." if newer else f"Write `format = {FORMAT}`, or leave it out."
        raise InputError(f"The job has format {version!r}, and this release reads format {FORMAT}. {remedy}")


def _check_tables(top: Mapping[str, Any]) -> None:
    for key, value in top.items():
        if key not in (*_TABLES, *LISTS):
            what = "table" if isinstance(value, dict | list) else "key above the first table,"
            raise InputError(unknown(what, key, (*_TABLES, *LISTS, "format")))
        if key in _TABLES and not isinstance(value, dict):
            raise InputError(f"`{key}` must be one table, headed [{key}].")


def _find_histories(loading: dict[str, Any], folder: Path) -> None:
    for channel in _tables(loading, "channels"):
        if isinstance(channel.get("history"), str):
            channel["history"] = find_file(channel["history"], folder, "[[loading.channels]] `history`")
    for part in (*_tables(loading, "missions"), *_tables(loading, "blocks")):
        _find_histories(part, folder)


def _set(top: dict[str, Any], key: str, value: Any) -> None:
    """A number picks from a list of tables, counting from 1. None removes the key."""
    *parents, last = key.lower().split(".")
    table: Any = top
    for name in parents:
        if isinstance(table, list) and name.isdigit() and 1 <= int(name) <= len(table):
            table = table[int(name) - 1]
        else:
            table = table.setdefault(name, {}) if isinstance(table, dict) and not name.isdigit() else None
    if not isinstance(table, dict) or not (parents or last in LISTS):
        raise InputError(
            f"Cannot set `{key}`. Write table.key, or features.1.name for the first of the job's own [[features]]."
        )
    table.pop(_RIVALS.get((*parents[-1:], last)), None)
    table[last] = _lowered(value, key)
    if value is None:
        del table[last]


def _lowered(value: Any, where: str) -> Any:
    if isinstance(value, dict):
        return {key: _lowered(item, f"[{key}]") for key, item in lower_keys(value, where).items()}
    return [_lowered(item, where) for item in value] if isinstance(value, list) else value


def _tables(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    if isinstance(parent.get(key), dict):
        parent[key] = [parent[key]]
    tables = parent.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise InputError(f"`{key}` must be tables, each with a heading in double brackets.")
    return tables


def _files(value: Any, folder: Path, key: str) -> Path | list[Path]:
    if isinstance(value, list):
        return [find_file(each, folder, key) for each in value]
    return find_file(value, folder, key)


def _drawing(model: dict[str, Any]) -> dict[str, Any]:
    """Takes the keys that concern only the pictures out of [model]."""
    if "sectors" not in model and "axis" not in model:
        return {}
    sectors, axis = model.pop("sectors", None), model.pop("axis", None)
    if type(sectors) is not int or not 1 <= sectors <= 1000 or axis is None:
        raise InputError(
            "[model]: to draw a sector as the whole, give `sectors`, from 1 to 1000, and `axis`: x, y or z."
        )
    return {"sectors": sectors, "axis": choose("axis", axis, "xyz")}
