"""Writes fits as a material file."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError
from fe_fatigue.materials.criterion_material import CriterionMaterial
from fe_fatigue.materials.files import FORMAT
from fe_fatigue.materials.fitting.fits import FittedTable
from fe_fatigue.materials.fitting.scores import DetailedFit
from fe_fatigue.tables.text import read_bytes

_SEAL = "# Written by fe-fatigue, which replaces this file only while it is unedited. Checksum: "


def sealed(path: Path, lines: Sequence[str]) -> bytes:
    """What to write to `path`: these lines and their checksum. Refuses a path that holds anyone's own work."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a material file's name ends in .toml. Choose such a name.")
    body = "\n".join([*lines, ""]).encode(errors="replace")
    if path.exists():
        held = read_bytes(path).replace(b"\r\n", b"\n")
        if held not in (b"", body, _with_seal(held.rpartition(_SEAL.encode())[0])):
            why = "has been edited since it was fitted" if _SEAL.encode() in held else "may be someone's own work"
            raise InputError(f"{path}: exists and {why}, so it is not replaced. Choose another name, or remove it.")
    return _with_seal(body)


def _with_seal(body: bytes) -> bytes:
    return body + f"{_SEAL}{hashlib.sha256(body).hexdigest()[:12]}\n".encode()


def fitted_material(path: Path, fits: Sequence[DetailedFit], table: FittedTable) -> bytes:
    """What to write to `path`, if it may be written."""
    rows = "".join(f", where {column} is {_either(values)}" for column, values in table.where.items())
    lines = _opening(path, f"Fitted by fe-fatigue to the tests in {table.source.name}{rows}. Median curves, in MPa.")
    for temperature, given in table.shared.items():
        here = [fit for fit in fits if fit.temperature == temperature]
        lines += ["", "[[data]]", *_pairs({} if temperature is None else {"temperature": temperature})]
        lines += _pairs(_basquin(here) | dict(given))
        for fit in here:
            lines += ["", _heading(fit.criterion), f"# {fit.curve}"]
            lines += [*(f"# {note}" for note in fit.notes), *_pairs(fit.stored)]
    return sealed(path, lines)


def calibrated_material(path: Path, material: CriterionMaterial, tests: str, method: str, keys: Sequence[str]) -> bytes:
    """Likewise. `keys` were fitted to the `tests`, with that notch method."""
    lines = _opening(
        path,
        f"The constants of {material.name}, with {', '.join(keys) or 'nothing'} fitted by fe-fatigue to the notched "
        f"tests of {tests}. They hold for the criterion {material.criterion} and the notch method {method}. "
        "In MPa and mm.",
    )
    for temperature in material.sets:
        general, own = material.tables(temperature)
        lines += [
            "",
            "[[data]]",
            *_pairs({} if temperature is None else {"temperature": temperature}),
            *_pairs(general),
        ]
        lines += ["", _heading(material.criterion), *_pairs(own)] if own else []
    return sealed(path, lines)


def _opening(path: Path, source: str) -> list[str]:
    return _pairs({"format": FORMAT, "name": path.stem, "source": source})


def _heading(criterion: str) -> str:
    is_bare = criterion.replace("-", "").isalnum() and criterion.isascii()
    return f"[data.criteria.{criterion if is_bare else _value(criterion)}]"


def _either(values: Any) -> str:
    return " or ".join(map(str, values)) if isinstance(values, list | tuple | set) else str(values)


def _basquin(fits: Sequence[DetailedFit]) -> dict[str, float]:
    """The fully reversed stress-life line, which also serves the stress criteria that have no table."""
    for fit in fits:
        ratios = fit.stored.get("min_ratio", 0.0), fit.stored.get("max_ratio", 0.0)
        if fit.criterion == "none" and max(abs(each + 1) for each in ratios) < 0.1:
            line = {"fatigue_strength_coefficient": fit.coefficient, "fatigue_strength_exponent": fit.exponent}
            if not fit.constants:
                return line
            if "knee_cycles" in fit.stored and all(each.points.quantity == "stress" for each in fits):
                return line | {
                    key: fit.stored[key]
                    for key in ("knee_cycles", "fatigue_limit", "fatigue_limit_sd")
                    if key in fit.stored
                }
    return {}


def _pairs(values: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in values.items()]


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else f"{value:.8g}"
