"""Writes fits as a material file."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.staging import write_whole
from fe_fatigue.materials.files import FORMAT, read_material
from fe_fatigue.materials.fitting.scores import DetailedFit

Shared = Mapping[float | None, Mapping[str, Any]]  # By temperature, the constants that were given, not fitted.


def write_material(path: Path, fits: Sequence[DetailedFit], shared: Shared, source: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a material file's name ends in .toml. Choose such a name.")
    if path.is_file() and path.stat().st_size:
        try:
            read_material(path)
        except InputError:
            raise InputError(f"{path}: exists and is not a material file. Choose another name, or remove it.") from None
    lines = [
        f"format = {FORMAT}",
        f"name = {_value(path.stem)}",
        f"source = {_value(f'Fitted by fe-fatigue to the tests in {source.name}. Median curves, in MPa.')}",
    ]
    for temperature, given in shared.items():
        here = [fit for fit in fits if fit.temperature == temperature]
        lines += ["", "[[data]]", *_pairs({} if temperature is None else {"temperature": temperature})]
        lines += _pairs(_basquin(here) | dict(given))
        for fit in here:
            name = fit.criterion if fit.criterion.replace("-", "").isalnum() and fit.criterion.isascii() else None
            lines += ["", f"[data.criteria.{name or _value(fit.criterion)}]", f"# {fit.curve}"]
            lines += [*(f"# {note}" for note in fit.notes), *_pairs(fit.stored)]
    write_whole(path, "\n".join([*lines, ""]).encode(errors="replace"))


def _basquin(fits: Sequence[DetailedFit]) -> dict[str, float]:
    """The fully reversed stress-life line, which also serves the stress criteria that have no table."""
    for fit in fits:
        ratios = fit.stored.get("min_ratio", 0.0), fit.stored.get("max_ratio", 0.0)
        if fit.criterion == "none" and not fit.constants and max(abs(each + 1) for each in ratios) < 0.1:
            return {"fatigue_strength_coefficient": fit.coefficient, "fatigue_strength_exponent": fit.exponent}
    return {}


def _pairs(values: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in values.items()]


def _value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else f"{value:.8g}"
