"""result.h5: everything needed to reopen a result.

Each array is a plain dataset with its CRC-32, and `record` holds the rest as JSON text. A field added to a hot spot
needs a default, so that older files still open; any other change needs a new FORMAT.
"""

import json
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from fe_fatigue.analysis.assessment import Assessment, Findings
from fe_fatigue.analysis.hotspot import DamagingCycle, DetailedHotspot, Hotspot, MeshQuality, Profile, Trace
from fe_fatigue.analysis.verdict import Overload
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.core.units import Units
from fe_fatigue.model.mesh import Mesh

FORMAT = 1
_GENERATOR = b"fe-fatigue"
_NODAL = ("life", "local_life", "equivalent", "status")
# The fields of a hot spot that are not public. Each is stored with a leading underscore.
_DETAILS = {each.name for each in fields(DetailedHotspot)} - {each.name for each in fields(Hotspot)}
_MESH = ("points", "node_ids", "cell_types", "offsets", "connectivity")


def write_archive(result: Assessment, path: Path) -> None:
    record = {
        "life_unit": result.life_unit,
        "design_life": result.design_life,
        "units": asdict(result.units),
        "equivalent_unit": result.equivalent_unit,
        "provenance": result.provenance,
        "warnings": result.warnings,
        "date": result.date,
        "strict": result.strict,
        "overload": result.overload and asdict(result.overload),
        "unchecked": result.unchecked,
        "doubts": result.doubts,
        "median_lives": result.median_lives,
        "hotspots": [_record(spot) for spot in result.hotspots],
    }
    text = json.dumps(record, default=lambda value: value.tolist())
    arrays = {
        "record": np.frombuffer(text.encode(), np.uint8),
        **{name: getattr(result, name) for name in _NODAL},
        **{f"mesh/{name}": getattr(result.mesh, name) for name in _MESH},
    }
    if result.load_factor is not None:
        arrays["load_factor"] = result.load_factor
    # From its 1.8 layout on, HDF5 keeps checksums of its own structures.
    with path.open("w+b") as stream, h5py.File(stream, "w", libver=("v108", "v108")) as file:
        file.attrs["generator"] = np.bytes_(_GENERATOR)
        file.attrs["format"] = FORMAT
        for name, values in arrays.items():
            file.create_dataset(name, data=values, track_times=False).attrs["crc32"] = _checksum(values)


def read_archive(path: Path) -> Assessment:
    """Reopen a result from its folder or its result.h5."""
    if path.is_dir():
        path = path / "result.h5"
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give the output folder of a finished run, or its result.h5.")
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            if "generator" not in file.attrs or file.attrs["generator"] != _GENERATOR:
                raise InputError(f"{path} is not a fe-fatigue result. Give the result.h5 that `fe-fatigue run` wrote.")
            if (version := int(file.attrs["format"])) > FORMAT:
                raise InputError(
                    f"{path} has result format {version}, and this release reads up to {FORMAT}. Upgrade fe-fatigue."
                )
            return _result(file)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (OSError, RuntimeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is damaged, or is not a fe-fatigue result: {error}. Run the job again to rewrite it."
        ) from error


def _checksum(values: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)


def _array(file: h5py.File, name: str) -> Array:
    dataset = file[name]
    if dataset.nbytes > file.id.get_filesize():
        raise ValueError(f"'{name}' claims more than the file holds")
    values = dataset[()]
    if _checksum(values) != dataset.attrs["crc32"]:
        raise ValueError(f"'{name}' fails its checksum")
    return values


def _result(file: h5py.File) -> Assessment:
    record = json.loads(_array(file, "record").tobytes())
    factors = _array(file, "load_factor") if "load_factor" in file else None
    findings = Findings([_hotspot(spot) for spot in record["hotspots"]], record["warnings"], factors)
    nodal = {name: _array(file, name) for name in _NODAL}
    mesh = Mesh(**{name: _array(file, f"mesh/{name}") for name in _MESH})
    return Assessment(
        **nodal,
        life_unit=record["life_unit"],
        design_life=record["design_life"],
        provenance=record["provenance"],
        mesh=mesh,
        units=Units(**record["units"]),
        equivalent_unit=record["equivalent_unit"],
        find=lambda: findings,
        overload=_overload(record, nodal, mesh),
        unchecked=record.get("unchecked", []),
        doubts=record.get("doubts", []),
        median_lives=record.get("median_lives", {}),
        date=record.get("date", ""),
        strict=record.get("strict", False),
    )


def _overload(record: dict[str, Any], nodal: dict[str, Array], mesh: Mesh) -> Overload | None:
    """An older file has no such entry. Its flags are of the stress before averaging, so only local lives count."""
    if "overload" in record:
        return record["overload"] and _build(Overload, record["overload"])
    flagged = has_flag(nodal["status"], Status.OVERLOAD)
    nodes = mesh.node_ids[flagged & (nodal["life"] == nodal["local_life"])]
    return Overload(len(nodes), int(nodes[0])) if len(nodes) else None


def _record(spot: DetailedHotspot) -> dict[str, Any]:
    return {f"_{name}" if name in _DETAILS else name: value for name, value in asdict(spot).items()}


def _hotspot(record: dict[str, Any]) -> DetailedHotspot:
    values = {name.removeprefix("_"): value for name, value in record.items()}
    parts = {
        "mesh": _build(MeshQuality, values["mesh"]),
        "cycles": [_build(DamagingCycle, cycle) for cycle in values["cycles"]],
        "other_cycles": [_build(DamagingCycle, cycle) for cycle in values.get("other_cycles", [])],
        "traces": [_build(Trace, trace) for trace in values.get("traces", [])],
        "profile": values["profile"] and _build(Profile, values["profile"]),
    }
    return _build(DetailedHotspot, values | parts)


def _build(kind: Any, values: dict[str, Any]) -> Any:
    """Leaves out the fields that a later release added."""
    return kind(**{each.name: values[each.name] for each in fields(kind) if each.name in values})
