"""Values as JSON and as people read them."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import PurePath
from typing import Any


def plain(value: Any) -> Any:
    """A value as strict JSON holds it: what is not finite becomes None."""
    if is_dataclass(value) and not isinstance(value, type):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value


def life_text(life: float, figures: int = 3) -> str:
    if math.isnan(life):
        return "not assessed"
    if math.isinf(life):
        return "no damage"
    rounded = float(f"{life:.{figures}g}")
    return f"{rounded:,.0f}" if rounded.is_integer() and rounded < 1e7 else f"{rounded:,.{figures}g}"


def life_beside(life: float, design_life: float | None) -> str:
    """With more than three figures only where rounding would carry it across the design life."""
    figures = 3
    while design_life and (float(f"{life:.{figures}g}") < design_life) != (life < design_life):
        figures += 1
    return life_text(life, figures)
